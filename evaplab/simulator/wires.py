"""The far end of a simulated cable: a pseudo-terminal, or a loopback socket where there are none."""

import os
import select
import socket
import sys
import time
from contextlib import suppress
from pathlib import Path
from typing import Protocol

_IDLE = 0.005


class Wire(Protocol):
    port: str  # as a rig file names it

    def read(self, timeout: float) -> bytes | None:
        """What has arrived, or None while no program has the port open."""

    def write(self, data: bytes) -> None:
        """Send, or lose what nobody is there to take, as an instrument would."""

    def plug(self) -> None: ...

    def unplug(self) -> None: ...


class SocketWire:
    def __init__(self) -> None:
        self._number = 0
        self._client: socket.socket | None = None
        self.plug()
        self._number = self._server.getsockname()[1]
        self.port = f"socket://127.0.0.1:{self._number}"

    def plug(self) -> None:
        self._server = socket.create_server(("127.0.0.1", self._number))

    def unplug(self) -> None:
        self._hang_up()
        self._server.close()

    def _hang_up(self) -> None:
        if self._client:
            self._client.close()
        self._client = None

    def read(self, timeout: float) -> bytes | None:
        if not select.select([self._client or self._server], [], [], timeout)[0]:
            return b"" if self._client else None
        with suppress(OSError):
            if self._client is None:
                self._client = self._server.accept()[0]
                self._client.setblocking(False)
                self._client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                return b""
            if data := self._client.recv(4096):
                return data
        self._hang_up()
        return None

    def write(self, data: bytes) -> None:
        if self._client:
            with suppress(OSError):
                self._client.send(data)


if sys.platform == "win32":

    def new_wire(path: Path) -> Wire:
        return SocketWire()

else:
    import tty

    class TerminalWire:
        """The port is a link, so that it keeps its name through an unplug, like /dev/serial/by-id."""

        def __init__(self, path: Path) -> None:
            self.port = str(path)
            self._master: int | None = None
            self.plug()

        def plug(self) -> None:
            self._master, slave = os.openpty()
            tty.setraw(slave)
            os.set_blocking(self._master, False)
            Path(self.port).symlink_to(os.ttyname(slave))
            os.close(slave)

        def unplug(self) -> None:
            if self._master is not None:
                Path(self.port).unlink(missing_ok=True)
                os.close(self._master)
            self._master = None

        def read(self, timeout: float) -> bytes | None:
            with suppress(OSError):
                if self._master is not None:
                    if not select.select([self._master], [], [], timeout)[0]:
                        return b""
                    if data := os.read(self._master, 4096):
                        return data
            time.sleep(_IDLE)
            return None

        def write(self, data: bytes) -> None:
            if self._master is not None:
                with suppress(OSError):
                    os.write(self._master, data)

    def new_wire(path: Path) -> Wire:
        return TerminalWire(path)

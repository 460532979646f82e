"""Kill the logger at a random moment, and check that the run opens, is right, is complete and resumes.

    python -m benchmarks.sigkill [--trials 100]

The instruments are made up: each numbers its readings, so that any loss or wrong value shows.
"""

import argparse
import random
import subprocess
import sys
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path

import numpy as np

from acquisition.errors import InputError
from acquisition.readers.model import ReadOptions
from acquisition.readers.sources import read_sources
from acquisition.runs.layout import is_run_folder, read_events
from benchmarks.page import replace_section
from tests.acquisition.bench import Fake, rows, wait_for, write_rig

LATEST_KILL = 2.5  # seconds after the run's folder appears


def trial(folder: Path, delay: float) -> float:
    """Raises if the run is harmed. Returns the age of the oldest reading that it lacks, or 0."""
    sent = {"balance": [], "meter": []}

    def numbered(name: str, layout: bytes) -> bytes:
        sent[name].append(time.monotonic())
        return layout % len(sent[name])

    with ExitStack() as stack:
        balance = stack.enter_context(
            Fake(folder / "b", stream=lambda: numbered("balance", b"S D %10.4f g\r\n"))
        )
        meter = stack.enter_context(
            Fake(
                folder / "m",
                lambda request: numbered("meter", b"%+.8EC\r\n") if b"READ?" in request else None,
            )
        )
        rig = write_rig(
            folder,
            balance={"protocol": "mt_sics", "port": balance.port, "stream": True},
            meter={"protocol": "scpi", "port": meter.port, "interval": "20 ms"},
        )
        run = folder / "run"
        command = [sys.executable, "-m", "evaplab", "log", rig, "--out", run]
        logger = subprocess.Popen(command, stderr=subprocess.DEVNULL)
        stack.callback(logger.kill)
        wait_for(run.exists)
        time.sleep(delay)
        logger.kill()
        killed = time.monotonic()
        logger.wait()

        was_run, oldest, before = is_run_folder(run), 0.0, {}
        for name, times in sent.items():
            before[name] = rows(run, name)
            numbers = [float(row[1]) for row in before[name]]
            assert numbers == list(range(1, len(numbers) + 1)), f"{name} holds a wrong value, or has a hole"
            oldest = max([oldest, *(killed - at for at in times[len(numbers) :])])
        assert oldest < 1, f"a reading {oldest:.2f} s old is missing"
        if all(before.values()):
            assert readings(run) == sum(map(len, before.values()))
        elif was_run:
            try:
                readings(run)
            except InputError as error:
                assert "no " in str(error), error  # killed before an instrument's first reading

        logger = subprocess.Popen([*command, "--resume"], stderr=subprocess.DEVNULL)
        stack.callback(logger.kill)
        wait_for(lambda: all(len(rows(run, name)) > len(before[name]) for name in sent))
        logger.terminate()
        assert logger.wait() == 0
    for name in sent:
        after = rows(run, name)
        assert after[: len(before[name])] == before[name]
        assert (np.diff([float(row[0]) for row in after]) > 0).all()
    assert readings(run) == sum(len(rows(run, name)) for name in sent)
    assert was_run == any(event.kind == "resume" for event in read_events(run))
    return oldest


def readings(run: Path) -> int:
    (log,) = read_sources([run], ReadOptions())
    return sum(int(np.isfinite(block.value).sum()) for block in log.blocks())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--trials", type=int, default=100)
    trials, chance, ages = parser.parse_args().trials, random.Random(1), []
    for number in range(trials):
        with tempfile.TemporaryDirectory() as folder:
            try:
                ages.append(trial(Path(folder), chance.uniform(0, LATEST_KILL)))
            except Exception as error:
                print(f"trial {number + 1} failed: {error!r}")
    text = (
        f"{len(ages)} of {trials} killed runs opened, held no wrong value and resumed. "
        f"The oldest missing reading was sent {1e3 * max(ages, default=0):.0f} ms before the kill."
    )
    print(text)
    if trials >= 100:
        replace_section("sigkill", text)
    sys.exit(len(ages) != trials)


if __name__ == "__main__":
    main()

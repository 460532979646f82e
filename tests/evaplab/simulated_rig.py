"""The real `evaplab simulate`, in the background."""

import tomllib
from contextlib import contextmanager

from tests.acquisition.bench import running, wait_for


@contextmanager
def simulating(rig, *options):
    """Saves the rig file as ``rig``, and gives the truth that it states."""
    with running("simulate", "--out", rig, *options) as process:
        wait_for(lambda: process.poll() is not None or (rig.exists() and rig.stat().st_size))
        assert process.poll() is None, process.stderr.read()
        yield tomllib.loads(rig.read_text(encoding="utf-8"))["simulation"]["truth"]

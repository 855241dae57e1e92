"""Functions to sweep that other processes can import, and that leave traces of where they ran."""

import os
import time
import uuid
from pathlib import Path

import wardrop as wd


def scaled(network, demand, factor, **options):
    return wd.assign(network, demand.scaled(factor), **options)


class Traced:
    """Leaves a file in its folder, named for the process, each time that it is unpickled."""

    def __init__(self, folder):
        self.folder = str(folder)

    def __setstate__(self, state):
        vars(self).update(state)
        Path(self.folder, f"{os.getpid()}-{uuid.uuid4().hex}").touch()


def unpickled_by(folder):
    return sorted(int(trace.name.split("-")[0]) for trace in Path(folder).iterdir())


def square(x, *, traced=None, pause=0.0, dies=None):
    """Ends its process if `dies` is "always", or the path of a file that does not yet exist."""
    if dies == "always":
        os._exit(1)
    if dies is not None and not Path(dies).exists():
        Path(dies).touch()
        os._exit(1)
    time.sleep(pause)
    return {"square": x * x, "process": os.getpid()}

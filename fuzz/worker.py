"""Fuzzes one target's Python. run.py starts it in the campaign's folder, with libFuzzer's flags."""

import resource
import signal
import sys
import traceback
from pathlib import Path
from types import FunctionType

import atheris
import scipy.sparse.csgraph  # noqa: F401 (or the first check would take the time of this import)

from targets import TARGETS, attempt

#: Only their coverage guides the search, which the models behind them would slow and draw away.
_PARSERS = ("wardrop.io.", "wardrop._sweep._folder", "wardrop._sweep._table")
#: For one input of a few kilobytes. libFuzzer's own timeout catches a loop outside Python.
_CPU_SECONDS = 3
_BYTES = 2 << 30


class Hang(BaseException):
    pass


def _give_up(*_):
    raise Hang


def _instrument(holder, module):
    for value in vars(holder).values():
        for wrapper in ("__wrapped__", "func", "fget"):
            value = getattr(value, wrapper, value)
        if getattr(value, "__module__", None) == module:
            if isinstance(value, FunctionType):
                atheris.instrument_func(value)
            elif isinstance(value, type):
                _instrument(value, module)


def _keep(error, data):
    """The shortest input for each kind of error and line of ours."""
    frames = traceback.extract_tb(error.__traceback__)
    frame = next((each for each in reversed(frames) if "wardrop" in Path(each.filename).parts), frames[-1])
    file = Path("findings", f"{type(error).__name__}-{Path(frame.filename).stem}-{frame.lineno}")
    if not file.exists() or len(data) < file.stat().st_size:
        file.write_bytes(data)


def main(target):
    def test_one_input(data):
        try:
            signal.setitimer(signal.ITIMER_PROF, _CPU_SECONDS)
            attempt(target, data, Path("scratch"))
        except BaseException as error:  # A panic in a Rust library is no Exception.
            _keep(error, data)
        finally:
            signal.setitimer(signal.ITIMER_PROF, 0)

    for name, module in list(sys.modules.items()):
        if name.startswith(_PARSERS):
            _instrument(module, name)
    signal.signal(signal.SIGPROF, _give_up)
    resource.setrlimit(resource.RLIMIT_AS, (_BYTES, _BYTES))
    atheris.Setup(sys.argv, test_one_input)
    atheris.Fuzz()


main(TARGETS[sys.argv.pop(1)])

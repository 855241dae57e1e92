"""Each check finds the faults that it is there for."""

import ctypes
import signal

import numpy as np
import pytest

from trust import Call, arguments, interrupt, memory


@pytest.fixture(autouse=True)
def _keep_signal_handlers():
    handlers = {number: signal.getsignal(number) for number in (signal.SIGINT, signal.SIGPROF)}
    yield
    for number, handler in handlers.items():
        signal.signal(number, handler)


def faults(check, call):
    return " ".join(check.faults(call, lambda case: None))


def test_foreign_errors_nans_and_a_dependence_on_layout_are_found():
    def careless(values):
        return {"sum": np.sum(values), "contiguous": np.asarray(values).flags.c_contiguous}

    found = faults(arguments, Call(careless, [1.0, 2.0]))
    for expected in ("TypeError", "NaN in result.sum", "changes result.contiguous"):
        assert expected in found


@pytest.mark.skipif(not memory.can_measure(), reason="needs glibc's mallinfo2")
def test_a_native_leak_of_one_small_block_is_found():
    malloc = ctypes.CDLL(None).malloc
    assert "keeps" in faults(memory, Call(lambda: malloc(24)))


def test_a_deaf_stretch_is_found(monkeypatch):
    def deaf_then_endless():
        sum(range(10**7))
        while True:
            pass

    monkeypatch.setattr(interrupt, "SLOWDOWN", 0.03)
    assert "deaf to Ctrl-C" in faults(interrupt, Call(deaf_then_endless))

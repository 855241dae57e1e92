"""Ctrl-C stops a long solve within a second, whenever it comes."""

import os
import signal
import time

from trust.call import SLOWDOWN

_TICK = 0.01


def faults(call, announce):
    # Python runs a handler just where it would raise KeyboardInterrupt, so the longest pause between the
    # ticks of a timer is the longest that Ctrl-C could have waited.
    heard = [time.process_time()]
    sent = False

    def tick(*_):
        nonlocal sent
        heard.append(time.process_time())
        if heard[-1] - heard[0] >= call.seconds and not sent:
            sent = True
            signal.setitimer(signal.ITIMER_PROF, 0)
            os.kill(os.getpid(), signal.SIGINT)

    signal.signal(signal.SIGINT, signal.default_int_handler)
    signal.signal(signal.SIGPROF, tick)
    signal.setitimer(signal.ITIMER_PROF, _TICK, _TICK)
    try:
        call()
        signal.setitimer(signal.ITIMER_PROF, 0)
    except KeyboardInterrupt:
        heard.append(time.process_time())
        deaf, since = max((heard[at + 1] - heard[at], heard[at] - heard[0]) for at in range(len(heard) - 1))
        if deaf > SLOWDOWN:
            yield f"is deaf to Ctrl-C for {deaf:.1f} s, from {since:.1f} s on"
    else:
        yield "swallows Ctrl-C" if sent else "ends before Ctrl-C comes; give it more work"
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)

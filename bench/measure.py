"""Clocks for Wardrop and its peers."""

import statistics
import time


def ours(benchmark, solve, rounds=5):
    """The result of `solve` and its median time, through pytest-benchmark."""
    result = benchmark.pedantic(solve, rounds=rounds, iterations=1)
    return result, benchmark.stats.stats.median


def timed(solve, rounds=1):
    """The result of `solve` and its median time."""
    seconds = []
    for _ in range(rounds):
        start = time.perf_counter()
        result = solve()
        seconds.append(time.perf_counter() - start)
    return result, statistics.median(seconds)

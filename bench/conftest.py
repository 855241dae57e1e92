"""Every benchmark times Wardrop and its peer in one run, and states the outcome as a ratio."""

import pytest

from public_data import data  # noqa: F401

_FIGURES = pytest.StashKey[list]()


@pytest.fixture
def record(request, benchmark):
    """Adds named figures to the closing summary and to pytest-benchmark's JSON."""

    def add(**figures):
        benchmark.extra_info.update(figures)
        request.config.stash.setdefault(_FIGURES, []).append((request.node.name, figures))

    return add


def pytest_terminal_summary(terminalreporter, config):
    terminalreporter.section("figures")
    for name, figures in config.stash.get(_FIGURES, []):
        shown = (
            f"{key}={value:.4g}" if isinstance(value, float) else f"{key}={value}"
            for key, value in figures.items()
        )
        terminalreporter.line(f"{name}: {', '.join(shown)}")

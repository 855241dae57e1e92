"""The public interface changes only by additions, and only on purpose."""

import pytest

import interface


def test_the_interface_is_as_pinned():
    before, now = interface.pinned(), interface.current()
    if broken := interface.breaks(before, now):
        pytest.fail("These changes break users' programs:\n" + "\n".join(broken), pytrace=False)
    assert now == before, "The interface has grown. To pin the additions: python tests/interface.py"


@pytest.mark.parametrize(
    ("now", "expected"),
    [
        ({"f()": ["1. a", "b=1", "c=2", "**options"], "g()": ["1. a"]}, []),
        ({}, ["f() is gone"]),
        ({"f()": ["1. a", "b=2"]}, ["f() no longer has b=1"]),
        ({"f()": ["1. z=0", "2. a=0", "b=1"]}, ["f() no longer has 1. a"]),
        ({"f()": ["1. a", "b=1", "c"]}, ["f() now requires c"]),
    ],
)
def test_breaks_are_told_from_additions(now, expected):
    assert interface.breaks({"f()": ["1. a", "b=1"]}, now) == expected

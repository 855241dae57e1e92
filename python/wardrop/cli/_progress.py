"""The commands' progress line."""

from wardrop._progress_line import progress_line

__all__ = ["progress_line"]

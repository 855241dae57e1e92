"""Plots of results. Each returns a matplotlib Figure, and needs the `plot` extra."""

from wardrop.plot._assignment import convergence, flow_difference_map, flow_map
from wardrop.plot._commute import commute_contours, commute_profiles
from wardrop.plot._figure import save

__all__ = ["commute_contours", "commute_profiles", "convergence", "flow_difference_map", "flow_map", "save"]

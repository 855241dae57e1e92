"""Any solver over many scenarios, on threads, processes or a cluster."""

from wardrop._sweep._folder import load_sweep
from wardrop._sweep._run import sweep

__all__ = ["load_sweep", "sweep"]

"""Wardrop: how travellers respond to congestion, parking and prices, and the best plan given that."""

from wardrop._control import Progress
from wardrop._demand import Demand
from wardrop._errors import ConvergenceWarning, DataWarning, InfeasibleError, InputError
from wardrop._network import Network, Nodes, Turns
from wardrop._version import __version__

__all__ = [
    "ConvergenceWarning",
    "DataWarning",
    "Demand",
    "InfeasibleError",
    "InputError",
    "Network",
    "Nodes",
    "Progress",
    "Turns",
    "__version__",
]

"""Wardrop: how travellers respond to congestion, parking and prices, and the best plan given that."""

from wardrop._control import Progress
from wardrop._demand import Demand
from wardrop._errors import ConvergenceWarning, DataWarning, InfeasibleError, InputError
from wardrop._network import Network, Nodes, Turns
from wardrop._version import __version__
from wardrop.io._commute import read_corridors
from wardrop.io._readers import LinkFlows, read_demand, read_flows, read_network, read_nodes

__all__ = [
    "ConvergenceWarning",
    "DataWarning",
    "Demand",
    "InfeasibleError",
    "InputError",
    "LinkFlows",
    "Network",
    "Nodes",
    "Progress",
    "Turns",
    "__version__",
    "read_corridors",
    "read_demand",
    "read_flows",
    "read_network",
    "read_nodes",
]

"""The paper's sigmoid, fitted to the simulator."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from wardrop._arrays import Floats, as_array, as_number
from wardrop._control import ProgressCallback
from wardrop._errors import InputError
from wardrop._frozen import Result
from wardrop._stopwatch import Stopwatch
from wardrop.reservation._customers import Customers
from wardrop.reservation._lots import Lots
from wardrop.reservation._pricing import ServiceRule
from wardrop.reservation._simulation import as_seed, simulate

if TYPE_CHECKING:
    import pandas as pd

_SIDE = 32
#: Waits, reaches and occupancies around those of real designs. One sigmoid cannot also fit no flexibility.
_AXES = np.linspace(0.02, 0.18, 5), np.linspace(1, 5, 6), np.linspace(0.6, 1, 6)


@dataclass(frozen=True, eq=False, repr=False)
class FailureCurve(Result):
    """failure rate = height * sigmoid(weights · (wait, reach, occupancy) + bias) + offset, in eq. 21.

    The wait is time flexibility over slot length, and the reach is region flexibility times sqrt(density).
    """

    weights: Floats
    bias: float
    height: float
    offset: float
    #: Of the fitted failure rates against the simulated ones.
    rms_error: float
    max_error: float
    seed: int
    #: One row a simulation: its wait, reach and occupancy.
    inputs: Floats = field(repr=False)
    simulated: Floats = field(repr=False)

    def predict(self, wait: ArrayLike, reach: ArrayLike, occupancy: ArrayLike) -> Floats:
        given = as_array("wait", wait), as_array("reach", reach), as_array("occupancy", occupancy)
        inputs = np.stack(np.broadcast_arrays(*given), axis=-1)
        return np.maximum(_sigmoid(np.array([*self.weights, self.bias, self.height, self.offset]), inputs), 0)

    def rule(self, target: float = 0.01) -> ServiceRule:
        """The rule that holds where the curve is at most `target` (eq. 22)."""
        target = as_number("target", target)
        if not 0 < target <= 1:
            raise InputError(f"target is {target:g}; it must be above 0 and at most 1")
        wait, reach, occupancy = self.weights
        share = (target - self.offset) / self.height
        allowance = (math.log(share / (1 - share)) - self.bias) / occupancy if share < 1 else 1.0
        return ServiceRule(-wait / occupancy, -reach / occupancy, allowance)

    def to_frame(self) -> pd.DataFrame:
        import pandas as pd

        table = pd.DataFrame(self.inputs, columns=["wait", "reach", "occupancy"])
        return table.assign(simulated=self.simulated, fitted=self.predict(*self.inputs.T))


def _sigmoid(parameters: Floats, inputs: Floats) -> Floats:
    *weights, bias, height, offset = parameters
    rates: Floats = height * (1 + np.tanh((inputs @ weights + bias) / 2)) / 2 + offset
    return rates


def fit_failure_curve(
    late_probability: float = 0.15,
    *,
    seed: int = 0,
    threads: int | None = None,
    progress: ProgressCallback | None = None,
) -> FailureCurve:
    """Fit the curve by least squares to a grid of simulations, each on new random lots without edges."""
    from scipy.optimize import least_squares

    customers, seed = Customers(late_probability=late_probability), as_seed(seed)
    random, watch = np.random.default_rng(seed), Stopwatch(None, progress)
    inputs = np.stack(np.meshgrid(*_AXES, indexing="ij"), axis=-1).reshape(-1, 3)
    simulated = np.empty(len(inputs))
    for step, (wait, reach, occupancy) in enumerate(inputs):
        lots = Lots(*random.uniform(0, _SIDE, (2, _SIDE**2)), wrap=(_SIDE, _SIDE))
        simulated[step] = simulate(
            lots,
            occupancy,
            reach,
            wait,
            customers=customers,
            seed=int(random.integers(2**63)),
            replications=4,
            slots=60,
            threads=threads,
        ).failure_rate
        watch.report("simulation", step + 1, len(inputs))

    # The signs make flexibility help and occupancy harm. No offset above zero, so every target has a rule.
    lowest, highest = [-1e3, -1e3, 1e-6, -1e3, 1e-9, -1], [-1e-6, -1e-6, 1e3, 1e3, 1, 0]
    start = [-5, -1, 5, -4, np.clip(simulated.max(), 1e-6, 0.99), -1e-6]

    def errors_of(trial: Floats) -> Floats:
        return _sigmoid(trial, inputs) - simulated

    fit = least_squares(errors_of, start, bounds=(lowest, highest))
    bias, height, offset = fit.x[3:].tolist()
    errors = float(np.sqrt(np.mean(fit.fun**2))), float(np.abs(fit.fun).max())
    return FailureCurve(fit.x[:3].copy(), bias, height, offset, *errors, seed, inputs, simulated)

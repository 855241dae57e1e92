"""The estimator's errors on synthetic cases like appendix B.5 of Zhang (2023), beside those of Table B.9."""

import os

import numpy as np
import pytest

from bike_lanes.cases import EXPERIMENTS, random_trial, vector

pytestmark = pytest.mark.filterwarnings("ignore::wardrop.DataWarning")

TRIALS = int(os.environ.get("WARDROP_TRIALS", "50"))


@pytest.mark.parametrize("experiment", EXPERIMENTS)
@pytest.mark.parametrize("dense", [True, False], ids=["by-probability", "by-count"])
def test_recovery(record, experiment, dense):
    errors, predicted = [], []
    for seed in range(TRIALS):
        trial = random_trial(experiment, seed, dense)
        estimate = trial.estimate()
        errors.append(trial.errors(estimate))
        # The mean length of a normal error that lies along one direction, as the coefficients' nearly does.
        length = np.sqrt(2 / np.pi) * np.linalg.norm(estimate.standard_error)
        predicted.append(length / np.linalg.norm(vector(trial.truth)))
    mean, margin = np.mean(errors, axis=0), 2 * np.std(errors, axis=0) / np.sqrt(TRIALS)
    for at, name in enumerate(("demand", "slopes", "coefficients")):
        record(of=name, error=mean[at], margin=margin[at], table_b9=EXPERIMENTS[experiment][2][at])
    record(coefficients_by_their_standard_errors=np.mean(predicted))
    assert np.isfinite(errors).all()

"""How often a slipped zero, and how often a true life, is questioned: simulated lognormal lives on a Basquin line."""

import numpy as np
import pytest

from analysis import Observation, Outcome
from analysis.plausibility import plausible_lives


def shares_questioned(sd_lg, earlier, series=400):
    random, true, slipped = np.random.default_rng(5), [], []
    for _ in range(series):
        levels = np.resize([400, 300, 350], earlier + 1)
        lives = 1e6 * (levels / 300) ** -7.0 * 10 ** random.normal(0, sd_lg, earlier + 1)
        seen = [Observation(level, life, Outcome.FAILURE) for level, life in zip(levels, lives, strict=True)]
        usual = plausible_lives(seen[:-1], float(levels[-1]))
        true.append(not usual.shortest < lives[-1] < usual.longest)
        slipped += [not usual.shortest < lives[-1] * slip < usual.longest for slip in (0.1, 10)]
    return np.mean(true), np.mean(slipped)


@pytest.mark.parametrize(
    ("sd_lg", "earlier", "most", "least"),
    [(0.1, 4, 0.01, 0.99), (0.2, 4, 0.05, 0.8), (0.2, 9, 0.05, 0.95), (0.4, 9, 0.15, 0.55)],
)
def test_a_slipped_zero_is_questioned_as_far_as_the_scatter_lets_it_show(sd_lg, earlier, most, least):
    true, slipped = shares_questioned(sd_lg, earlier)
    assert true < most
    assert slipped > least

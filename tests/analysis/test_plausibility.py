"""How often a slipped zero, and how often a true life, is questioned: simulated lognormal lives on a Basquin line."""

import numpy as np
import pytest

from analysis import Observation, Outcome
from analysis.plausibility import plausible_lives


def shares_questioned(sd_lg, earlier, series=400, levels=(400, 300, 350)):
    random, true, slipped = np.random.default_rng(5), [], []
    levels = np.resize(levels, earlier + 1)
    for _ in range(series):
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


@pytest.mark.parametrize(("earlier", "least"), [(1, 0.55), (2, 0.85)])
def test_the_first_failures_on_a_level_judge_the_next_one_there(earlier, least):
    true, slipped = shares_questioned(0.2, earlier, levels=[300])
    assert true < 0.02
    assert slipped > least


def test_two_failures_say_nothing_of_another_level():
    seen = [Observation(400, 1e5, Outcome.FAILURE), Observation(300, 1e6, Outcome.FAILURE)]
    assert plausible_lives(seen, 350) is None
    assert plausible_lives(seen, 300).usual == pytest.approx(1e6)

"""A series gets the same answer in a batch as alone, whatever its neighbours are."""

import numpy as np
import pytest

from analysis import Refusal
from analysis.curves import check_line, design_strength, fit_varying_scatter
from analysis.curves.answers import Question
from analysis.curves.design_rule import design_strengths
from analysis.curves.series import SeriesBatch, quantile
from analysis.errors import attempt
from benchmarks import simulated
from benchmarks.simulated import LEVELS, LIMIT, as_observations
from tests.support.lives import series


def mixed_campaigns():
    """Of three materials, on two plans, in shuffled order; the last ones never break, or break on one level."""
    random = np.random.default_rng(3)
    stress = random.permuted(np.resize(LEVELS, (24, 20)), axis=1) * np.resize([1, 1, 1, 1, 0.97], (24, 1))
    materials = simulated.straight, simulated.knee, simulated.gentle_bend
    lives = np.array([materials[place // 8](random, row) for place, row in enumerate(stress)])
    lives[-1] = np.inf
    lives[-2, stress[-2] < 420] = np.inf
    return stress, lives


@pytest.mark.parametrize(
    ("cycles", "kinds"),
    [(1e5, {"line", "local_line", "refused"}), (1e7, {"line", "limit", "refused"}), (1e8, {"line", "refused"})],
)
def test_a_batch_gives_each_series_its_live_answer_or_refusal(cycles, kinds):
    stress, lives = mixed_campaigns()
    batch = SeriesBatch.of_plain_tests(stress, np.minimum(lives, LIMIT), lives < LIMIT)
    found, seen = design_strengths(batch, Question(cycles, 0.1, 0.9, notches=2)), set()
    for place in range(len(batch)):
        live = attempt(design_strength, as_observations(stress[place], lives[place]), cycles=cycles, notches=2)
        seen.add(getattr(live, "basis", "refused"))
        if isinstance(live, Refusal):
            assert (found.given[place], found.refusal[place]) == (False, live.not_estimable)
            continue
        assert (found.given[place], found.basis[place]) == (True, live.basis)
        for name in ("strength_50", "strength", "lower_bound", "extrapolated"):
            assert getattr(found, name)[place] == pytest.approx(getattr(live, name), rel=1e-6)
    assert seen >= kinds


def test_equal_patterns_are_worked_out_once():
    stress = np.array([[300.0, 400], [400, 300], [300, 400], [300, 410]])
    broke = np.array([[0, 1], [1, 0], [1, 1], [0, 1]], dtype=bool)
    batch, calls = SeriesBatch.of_plain_tests(stress, np.arange(1.0, 9).reshape(4, 2), broke), []
    found = batch.once_per_pattern(lambda lives: calls.append(1) or lives.stress @ lives.broken, [batch.failed])
    assert (found, len(calls)) == ([400, 400, 700, 410], 3)


@pytest.mark.parametrize("material", [simulated.straight, simulated.random_limit, simulated.gentle_bend])
def test_the_batched_test_of_scatter_is_that_of_the_full_model(material):
    tests = series(material)
    assert check_line(tests).scatter_p == pytest.approx(fit_varying_scatter(tests).constant_scatter_p, rel=1e-6)


def test_the_quantile_of_marked_values_is_numpys():
    random = np.random.default_rng(0)
    values, among = random.normal(size=(20, 9)), random.random((20, 9)) < 0.6
    among[0] = False
    expected = [
        np.quantile(row[marked], 0.8) if marked.any() else np.nan for row, marked in zip(values, among, strict=True)
    ]
    assert quantile(values, among, 0.8) == pytest.approx(expected, nan_ok=True)

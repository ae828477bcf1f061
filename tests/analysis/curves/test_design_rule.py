"""A series gets the same answer in a batch as alone, whatever its neighbours are."""

from dataclasses import replace

import numpy as np
import pytest

from analysis import NotEstimable, Refusal
from analysis.curves import check_line, design_strength, fit_censored, fit_varying_scatter
from analysis.curves.answers import Question
from analysis.curves.design_rule import design_strengths
from analysis.curves.series import SeriesBatch, quantile
from analysis.errors import attempt
from benchmarks import coverage_curves, simulated
from benchmarks.simulated import LEVELS, LIMIT, as_observations
from campaigns.evaluators import Options, evaluate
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
        for name in ("strength_50", "strength", "lower_bound", "bend_allowance", "extrapolated"):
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


def test_the_bound_holds_along_a_gentle_bend_only_with_its_allowance():
    """Of 1000 campaigns, 87 % is three standard errors under the stated 90 %."""
    found = [
        (np.mean(margin >= 0), np.mean(bare >= 0))
        for _, margin, bare in coverage_curves.along_the_curve(simulated.gentle_bend, 30, campaigns=1000)
    ]
    with_allowance, without = np.min(found, axis=0)
    assert without < 0.8
    assert with_allowance >= 0.87


def test_a_hint_of_a_sag_lowers_the_bound_to_that_of_the_nearest_levels():
    tests = series(seed=0, limit=np.inf)
    answer = design_strength(tests, cycles=1e6)
    nearest = fit_censored([o for o in tests if 315 <= o.stress <= 400])
    assert (answer.basis, answer.bend_allowance > 0) == ("line", True)
    assert answer.lower_bound == pytest.approx(nearest.strength_bound(1e6, probability=0.1, confidence=0.95))
    textbook = fit_censored(tests).strength_bound(1e6, probability=0.1)
    assert answer.lower_bound + answer.bend_allowance == pytest.approx(textbook)
    assert design_strength(tests, cycles=1e4).bend_allowance == 0
    # Mirrored about the true line, the same results arch instead.
    arched = [replace(o, cycles=(1e7 * (o.stress / 300) ** -9) ** 2 / o.cycles) for o in tests]
    assert design_strength(arched, cycles=1e6).bend_allowance == 0


def test_the_evaluation_explains_and_draws_the_lowered_bound():
    answer = evaluate("sn", series(seed=0, limit=np.inf), Options(at_cycles=1e6))
    bound = answer.numbers["recommended"]["lower_bound"]
    assert bound < answer.numbers["lognormal"]["lower_bound"]
    assert "The line's own bound is" in answer.summary.detail
    (curve,) = (s for s in answer.summary.charts[0].series if s.mark == "dotted")
    assert dict(zip(curve.x, curve.y, strict=True))[1e6] == bound


def test_runouts_at_the_top_of_a_rising_curve_mark_no_limit():
    tests = [replace(o, stress=1e5 / o.stress) for o in series(simulated.knee)]
    for cycles in (None, 1e7):
        with pytest.raises(NotEstimable, match="does not fall"):
            design_strength(tests, cycles=cycles)

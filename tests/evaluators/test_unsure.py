"""No evaluator gives a calm answer to absurd results, and nothing is decided by an answer that is unsure."""

import json
from dataclasses import replace

import numpy as np
import pytest

from analysis import Observation, Outcome, plausible_series
from analysis.curves import fit_curve
from analysis.curves.whole.posterior import Posterior
from analysis.messages import has_code
from analysis.plain import plain
from analysis.precision import NOT_CONVERGED
from analysis.procedures import WholeCurve
from campaigns.evaluators import EVALUATORS, Options, evaluate
from campaigns.evaluators.comparison.series import compare
from campaigns.evaluators.curves import sn
from campaigns.evaluators.unsure import NO_MARGIN, TOO_FEW, checked, fault_of
from campaigns.presentation import Answer, Summary
from campaigns.superseded.faults import FAULTS, Case
from campaigns.tables.designer_files import has_curve

LIMIT = 1e7
BY_OUTCOME = ["staircase", "adaptive", "gear-standard"]
OVER_LEVELS = sorted(set(EVALUATORS) - {"life", "static"})
BY_LIFE = sorted(set(EVALUATORS) - {"static", *BY_OUTCOME})


def results(method, seed=0, *, k=6, sd=0.15, each=4):
    """Failures on a line of exponent k, in the columns that the method needs."""
    random = np.random.default_rng(seed)
    if method == "static":
        return [Observation(900 * 10 ** random.normal(0, sd / 10), None, Outcome.FAILURE) for _ in range(3 * each)]
    tests = [
        Observation(
            stress,
            2e5 * (stress / 400) ** -k * 10 ** random.normal(0, sd),
            Outcome.FAILURE,
            stress_ratio=ratio,
            strain_amplitude=stress**2 / 3e7 if method == "strain-life" else None,
        )
        for ratio in ((-1, 0) if method == "mean-stress" else (None,))
        for stress in ((400,) * 3 if method == "life" else (320, 400, 500))
        for _ in range(each)
    ]
    return tests + [Observation(280, LIMIT, Outcome.RUNOUT)] * (3 if method in BY_OUTCOME else 0)


def answer(method, tests, **options):
    """With a requirement that any sound series meets."""
    asked = {
        "static": {"required_stress": 100},
        "mean-stress": {"quantity": "Stress amplitude", "at_cycles": 2e5},
        "strain-life": {"modulus": 200_000},
    }.get(method, {"required_stress": 50, "required_cycles": 2e4, "runout_cycles": LIMIT})
    return evaluate(method, tests, Options(**asked | options))


def assert_withheld(found, reason):
    numbers = found.numbers
    json.dumps([numbers, plain(found.summary)], allow_nan=False)
    assert numbers["unsure"] == reason
    assert reason in found.summary.headline
    assert not has_curve(numbers)
    assert not numbers.get("detail_category")
    if "verdict" in numbers:
        assert (numbers["verdict"]["finding"], numbers["verdict"]["obstacle"]) == ("not_yet_shown", reason)
        assert has_code(found.summary.headline, "verdict.withheld")


def assert_refused(found, reason):
    assert_withheld(found, reason)
    assert not found.summary.facts
    assert "lower_bound" not in found.numbers.get("recommended", {})


@pytest.mark.parametrize("method", EVALUATORS)
def test_at_most_one_sound_series_in_a_hundred_is_called_implausible(method):
    alarms = 0
    for seed in range(200):
        k, sd, each = np.random.default_rng(seed).uniform((3, 0.04, 1), (20, 0.6, 8))
        alarms += bool(fault_of(method, results(method, seed, k=k, sd=sd, each=int(each)), None))
    assert alarms <= 2


@pytest.mark.parametrize("method", EVALUATORS)
def test_a_sound_answer_is_sure_and_meets_an_easy_requirement(method):
    numbers = answer(method, results(method, k=3 if method == "weld" else 6)).numbers
    assert "unsure" not in numbers
    assert method in ("mean-stress", "strain-life") or numbers["verdict"]["finding"] == "met"
    if method not in ("life", "static", "weld", "strain-life"):
        rows = numbers.get("strengths") or numbers.get("ratios") or [numbers["recommended"]]
        assert all(0 < row["numerical_error"] < 0.05 for row in rows)


@pytest.mark.parametrize("method", OVER_LEVELS)
@pytest.mark.parametrize("seed", range(2))
def test_life_that_rises_with_stress_is_refused(method, seed):
    assert_refused(answer(method, results(method, seed, k=-4 - seed)), plausible_series.LIFE_RISES)


@pytest.mark.parametrize("method", [*BY_LIFE, "static"])
def test_results_without_scatter_are_refused(method):
    reason = plausible_series.STRENGTHS_ALIKE if method == "static" else plausible_series.LIVES_ALIKE
    assert_refused(answer(method, results(method, sd=2e-4)), reason)


@pytest.mark.parametrize("method", ["life", "static"])
def test_results_that_lie_many_decades_apart_are_refused(method):
    reason = plausible_series.STRENGTHS_APART if method == "static" else plausible_series.LIVES_APART
    assert_refused(answer(method, results(method, sd=8 if method == "static" else 3.5)), reason)


@pytest.mark.parametrize("method", ["sn", "weld"])
def test_swapped_columns_are_refused(method):
    swapped = [replace(o, stress=o.cycles, cycles=o.stress) for o in results(method)]
    assert_refused(answer(method, swapped), plausible_series.LIFE_HARDLY_FALLS)


@pytest.mark.parametrize("method", BY_OUTCOME)
def test_swapped_outcomes_are_refused(method):
    swapped = [Observation(300, None, Outcome.FAILURE), Observation(320, None, Outcome.RUNOUT)] * 5
    assert_refused(answer(method, swapped), plausible_series.WEAKER_AT_LOW_LEVELS)


def test_cracks_found_at_one_inspection_are_no_lack_of_scatter():
    assert not fault_of("life", [Observation(400, 2e5, Outcome.FAILURE, intact_cycles=1e5)] * 6, None)


def test_two_tests_decide_nothing():
    two = [Observation(320, 5e5, Outcome.FAILURE), Observation(300, LIMIT, Outcome.RUNOUT)]
    assert_withheld(answer("staircase", two), TOO_FEW)


def test_a_bound_at_its_estimate_decides_nothing():
    level = Answer({"recommended": {"strength": 400.0, "lower_bound": 400.0}}, Summary(""))
    assert checked(level, "sn", results("sn"), Options()).numbers["unsure"] == NO_MARGIN


@pytest.mark.parametrize("method", ["sn", "combined", "gear", "mean-stress"])
def test_a_curve_that_did_not_converge_decides_nothing(method, monkeypatch):
    monkeypatch.setattr(Posterior, "numerical_error", lambda *_: 0.2)
    assert_withheld(answer(method, results(method, each=2)), NOT_CONVERGED)


def test_a_curve_that_did_not_converge_stops_no_campaign(monkeypatch):
    plan, tests = WholeCurve(expected_limit=300, precision=0.5, lives=(2e5,)), results("sn")
    assert plan.advise(tests).stress is None
    monkeypatch.setattr(Posterior, "numerical_error", lambda *_: 0.2)
    assert plan.advise(tests).stress


def test_too_few_draws_show_in_the_numerical_error():
    assert fit_curve(results("sn"), draws=100).numerical_error(2e5) > 0.1


def test_an_evaluators_own_doubt_is_heeded(monkeypatch):
    own = sn.evaluate(results("sn"), Options(runout_cycles=LIMIT))
    monkeypatch.setattr(sn, "evaluate", lambda *_: Answer(own.numbers | {"unsure": "Ruled out."}, own.summary))
    assert_withheld(answer("sn", results("sn"), rule="string-of-pearls"), "Ruled out.")


def test_an_implausible_series_is_not_compared():
    found = compare(results("life"), results("life", sd=1e-5), names=("old", "new"))
    assert found.summary.headline == f"new: {plausible_series.LIVES_ALIKE}"
    assert "differ" not in found.numbers["recommended"]


@pytest.mark.parametrize("seed", range(4))
def test_a_few_gear_tests_say_nothing_of_the_scatter_and_are_no_bolder_than_their_curve(seed):
    tests, options = results("gear", seed, sd=0.05, each=1 + seed % 2), Options(probability=0.01, at_cycles=3e6)
    gear, curve = evaluate("gear", tests, options), fit_curve(tests)
    assert gear.numbers["recommended"]["lower_bound"] <= curve.strength_bound(3e6, 0.01)
    assert "scatter about" not in gear.summary.detail


@pytest.mark.parametrize(("ratio", "said"), [(0.1, "less mean stress"), (None, "no stress ratio"), (0.5, "")])
def test_a_welds_category_names_a_stress_ratio_that_flatters_it(ratio, said):
    summary = evaluate("weld", results("weld", k=3), Options(stress_ratio=ratio)).summary
    assert said in summary.facts[0].note
    assert ("overrate" in summary.facts[0].note) == ("residual stress" in " ".join(summary.caveats)) == bool(said)


def faults(method, tests, numbers):
    case = Case(method, tests, numbers, {})
    return [fault.text.code for fault in FAULTS if 1 in fault.evaluators.get(method, ()) and fault.shows(case)]


def test_the_faults_of_the_last_release_show_in_its_stored_numbers():
    tests = results("sn")
    sound = answer("sn", tests).numbers
    assert faults("sn", tests, sound) == []
    pinched = sound["recommended"] | {"lower_bound": 0.999 * sound["recommended"]["strength"]}
    assert faults("sn", tests, sound | {"recommended": pinched}) == ["fault.collapsed_curve"]
    one_slope = {"k": {"interval": {"lower": 4.2, "upper": 4.21, "confidence": 0.9}}}
    assert faults("sn", tests, sound | {"curve": one_slope}) == ["fault.collapsed_curve"]
    assert faults("weld", results("weld", k=-4), {"recommended": {"strength": 80.0}}) == ["fault.implausible"]
    assert faults("gear", tests[::4], {"recommended": {"method": "likelihood"}}) == ["fault.gear_few_lives"]

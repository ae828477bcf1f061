import json
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from analysis import Observation, Outcome
from analysis.curves import fit_curve
from analysis.limit import estimate_strength
from analysis.plain import plain
from benchmarks.limit_gears import LEVELS, SHARES, STEELS
from campaigns.evaluators import Options, evaluate
from campaigns.evaluators.orders.fitted import fitted_of
from campaigns.presentation import Summary
from campaigns.presentation.text import as_text
from tests.support.limit import WIDE, stairs, written

METHODS = ["staircase", "adaptive", "combined", "gear", "gear-standard"]
STAIRS = [replace(o, cycles=9e5 if o.failed else 1e7) for o in stairs(WIDE)]
# On the line N = 1e6 (S/280)^−8, a factor of 1.5 to either side.
SERIES = [Observation(s, 1e6 * (s / 280) ** -8 * f, Outcome.FAILURE) for s in (450, 400, 350) for f in (1.5, 1 / 1.5)]
GEARS = [
    STEELS["constant scatter"].test(s, r) for r in [np.random.default_rng(0)] for s in np.repeat(LEVELS, SHARES[0])
]

any_result = st.builds(
    Observation,
    stress=st.sampled_from([0.5, 280.0, 290.0, 300.0, 301.0, 400.0, 9e4]),
    cycles=st.sampled_from([None, 1.0, 2e4, 1e5, 1.1e5, 3e6, 1e7, 1e12]),
    outcome=st.sampled_from([*Outcome, Outcome.FAILURE, Outcome.FAILURE, Outcome.RUNOUT]),
    notches=st.sampled_from([1, 1, 1, 2]),
)
any_options = st.builds(
    Options,
    probability=st.sampled_from([None, 1e-6, 0.5, 0.9]),
    confidence=st.sampled_from([0.5, 0.9, 0.999]),
    runout_cycles=st.sampled_from([None, 3e6]),
    at_cycles=st.sampled_from([None, 1e5]),
    ratio=st.sampled_from([None, None, 1.035]),
    series_tests=st.sampled_from([None, 4]),
)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("method", METHODS)
@settings(max_examples=20)
@given(tests=st.lists(any_result, max_size=16), options=any_options)
def test_any_results_get_an_answer_that_can_be_stored(method, tests, options):
    answer = evaluate(method, tests, options)
    best = json.loads(json.dumps(answer.numbers, allow_nan=False))["recommended"]
    assert "not_estimable" in best or best["strength_50"] > 0
    assert Summary.load(plain(answer.summary)).charts
    assert answer.numbers["caveats"] == answer.summary.caveats


@pytest.mark.parametrize("method", METHODS)
def test_only_run_outs_say_what_to_test_and_still_show_the_points(method):
    answer = evaluate(method, [Observation(s, 3e6, Outcome.RUNOUT) for s in (300, 310)])
    assert "not_estimable" in answer.numbers["recommended"]
    assert "Test " in answer.summary.headline
    assert [list(s.y) for s in answer.summary.charts[0].series if s.mark == "runouts"] == [[300, 310]]


def test_a_staircase_leads_with_the_posterior():
    answer, found = evaluate("staircase", STAIRS), estimate_strength(STAIRS)
    best = answer.numbers["recommended"]
    assert (best["strength"], best["lower_bound"]) == (found.stress, found.lower_bound)
    assert f"at least {found.lower_bound:.0f} MPa with 90 %" in as_text(answer.summary).replace("\n", " ")
    assert answer.summary.charts[0].name == "staircase"


def test_one_methods_refusal_leaves_the_others():
    answer = evaluate("staircase", stairs("xoxoxo"))
    assert "not_estimable" in answer.numbers["probit"]
    assert answer.numbers["dixon_mood"]["mean"] == 295
    assert answer.summary.headline.endswith("if the guessed scatter is right.")


def test_a_corrected_result_is_noted_by_its_row():
    tests = [Observation(300, 5, Outcome.INVALID), *STAIRS]
    tests[4] = replace(tests[4], outcome=Outcome.FAILURE, cycles=1e6)
    assert any("rule at test 6." in caveat for caveat in evaluate("staircase", tests).summary.caveats)


def test_counters_that_overshoot_are_still_run_outs_and_short_ones_are_noted():
    over = [replace(o, cycles=o.cycles + 231 * i * (not o.failed)) for i, o in enumerate(STAIRS)]
    options = Options(runout_cycles=1e7)
    assert evaluate("staircase", over, options).numbers == evaluate("staircase", STAIRS, options).numbers
    short = evaluate("staircase", [*STAIRS, Observation(280, 2e6, Outcome.RUNOUT)])
    assert any("very different counts" in caveat for caveat in short.summary.caveats)


def test_bars_with_two_notches_are_reported_both_ways():
    numbers = evaluate("staircase", stairs(WIDE, notches=2)).numbers
    assert numbers["per_bar"][0]["strength_50"] == pytest.approx(numbers["dixon_mood"]["bar_mean"], abs=1.5)
    assert numbers["recommended"]["strength_50"] > numbers["per_bar"][0]["strength_50"] + 5


def test_ratio_steps_are_evaluated_on_the_logarithm():
    numbers = evaluate("staircase", stairs(WIDE, ratio=1.05)).numbers
    assert numbers["posterior"]["sd_lg"] == pytest.approx(numbers["probit"]["sd_lg"], rel=0.2)


def test_the_adaptive_history_is_what_each_evaluation_gave_at_the_time():
    options = Options(expected_limit=300, expected_sd=10)
    answer = evaluate("adaptive", STAIRS, options)
    history = answer.numbers["history"]
    assert [step["tests"] for step in history] == list(range(4, 19))
    assert history[4]["lower_bound"] == evaluate("adaptive", STAIRS[:8], options).numbers["recommended"]["lower_bound"]
    assert list(answer.summary.charts[0].series[0].y) == [step["lower_bound"] for step in history]


def test_the_combined_curve_joins_the_line_and_the_limit():
    numbers = evaluate("combined", SERIES + STAIRS, Options(series_tests=6, at_cycles=1e6 / 1.5**8)).numbers
    best = numbers["recommended"]
    assert numbers["lognormal"]["slope"] == pytest.approx(-8)
    for key, name, truth in (("k", "k", 8), ("ND", "knee_cycles", 1e6), ("strength_50", "limit", 280)):
        found = numbers["curve"][name]
        assert found["interval"]["lower"] < truth < found["interval"]["upper"]
        assert best[key] == pytest.approx(found["value"])
    assert numbers["dixon_mood"]["mean"] == pytest.approx(280)
    curve = fit_curve(SERIES + STAIRS)
    assert numbers["at_cycles"]["strength_50"] == curve.strength(1e6 / 1.5**8)
    assert curve.strength_bound(1e6 / 1.5**8, 0.5, 0.75) < 420 < curve.strength_bound(1e6 / 1.5**8, 0.5, 0.1)


def test_the_series_is_told_from_the_staircase_without_help():
    stated, inferred = (evaluate("combined", SERIES + STAIRS, Options(series_tests=n)) for n in (6, None))
    assert inferred.numbers["recommended"] == stated.numbers["recommended"]
    assert "first 6 rows" in inferred.summary.caveats[0]


def test_a_sorted_table_is_evaluated_as_a_whole():
    numbers = evaluate("combined", sorted(SERIES + STAIRS, key=lambda o: o.stress)).numbers
    assert numbers["recommended"]["strength_50"] == pytest.approx(280, abs=3)
    assert "not_estimable" in numbers["dixon_mood"]


def test_a_strength_beyond_the_longest_test_is_called_extrapolated_and_far_beyond_refused():
    assert evaluate("combined", SERIES + STAIRS, Options(at_cycles=1e8)).summary.headline.startswith("Extrapolated")
    assert "not_estimable" in evaluate("combined", SERIES + STAIRS, Options(at_cycles=1e10)).numbers["at_cycles"]


@pytest.mark.parametrize(
    ("method", "block", "share"),
    [("gear", "recommended", 1), ("gear", "graphical", 1), ("gear-standard", "median", 50)],
)
def test_the_stress_correction_is_applied_exactly_once(method, block, share):
    local = evaluate(method, GEARS, Options(stress_correction=2.1)).numbers[block]
    divided = [replace(o, stress=o.stress / 2.1) for o in GEARS]
    over = evaluate(method, divided, Options(stress_correction=2.1, basis_over_correction=True)).numbers[block]
    root = local[f"strength_{share}"]
    for numbers in (local, over):
        assert (numbers[f"root_strength_{share}"], numbers[f"sigma_flim_{share}"]) == pytest.approx((root, root / 2.1))
    assert over[f"strength_{share}"] == pytest.approx(root / 2.1)


def test_forces_are_not_called_root_stresses():
    answer = evaluate("gear", GEARS, Options(unit="kN"))
    assert "sigma_flim_1" not in answer.numbers["recommended"]
    assert "σ_Flim" not in as_text(answer.summary)


def test_a_very_late_gear_failure_is_flagged_and_kept():
    answer = evaluate("gear", [*GEARS, Observation(1150, 2e6, Outcome.FAILURE, specimen="P61")])
    assert any("P61" in caveat for caveat in answer.summary.caveats)
    assert answer.numbers["analytical"]["levels"][-1]["failures"] == 16


def test_the_gear_answer_does_not_jump_where_a_knee_becomes_likelier_than_not():
    """Of two campaigns that differ by a hair in their run-outs' level, one shows a knee and the other none."""
    random = np.random.default_rng(0)
    tests = [STEELS["fatigue limit"].test(level, random) for level in np.repeat(LEVELS[2:], 3)]

    def ending_at(level):
        return [*tests, *[Observation(level, 3e6, Outcome.RUNOUT)] * 3]

    straight, bent = 450, 800
    while bent / straight > 1.002:
        middle = (straight * bent) ** 0.5
        straight, bent = (middle, bent) if fit_curve(ending_at(middle)).knee_probability < 0.5 else (straight, middle)
    before, after = (evaluate("gear", ending_at(level)) for level in (straight, bent))
    first, second = before.numbers["recommended"], after.numbers["recommended"]
    assert (first["method"], second["method"]) == ("likelihood", "curve")
    assert second["lower_bound"] == pytest.approx(first["lower_bound"], rel=0.02)
    assert "not yet sure" in after.summary.detail
    assert [second["lower_bound"]] in [list(series.y) for series in after.summary.charts[0].series]
    for_verdicts = fitted_of(ending_at(bent), Options(), after.numbers)
    assert for_verdicts.lower(3e6, 0.01, 0.9) == pytest.approx(second["lower_bound"])


def test_the_standard_method_cuts_the_line_at_the_limit():
    for limit in (None, 6e6):
        best = evaluate("gear-standard", SERIES, Options(runout_cycles=limit)).numbers["recommended"]
        assert best["strength_50"] == pytest.approx(280 * ((limit or 3e6) / 1e6) ** (-1 / 8))


def test_the_standard_method_refuses_another_probability():
    answer = evaluate("gear-standard", SERIES, Options(probability=0.1))
    assert "only the median" in answer.numbers["recommended"]["not_estimable"]
    assert not answer.summary.facts


@pytest.mark.parametrize(("runouts", "remark"), [("", "extrapolated"), ("300o", "lasted above"), ("240o", "value")])
def test_the_standard_line_is_held_against_the_run_outs(runouts, remark):
    summary = evaluate("gear-standard", SERIES + written(runouts)).summary
    assert remark in " ".join([*summary.caveats, *summary.sections[0].text])


@pytest.mark.parametrize("method", ["staircase", "adaptive", "combined"])
def test_the_headline_doubts_results_that_broke_more_often_at_the_lower_levels(method):
    tests = [(300, "runout"), (290, "failure"), (300, "failure"), (290, "runout"), (280, "failure"), (310, "runout")]
    inverted = [Observation(stress, 5e5 if outcome == "failure" else 1e7, outcome) for stress, outcome in tests]
    options = Options(expected_limit=300, expected_sd=10)
    assert evaluate(method, inverted, options).summary.headline.startswith("Check the records")
    assert evaluate(method, STAIRS, options).summary.headline.startswith("The ")


def test_a_gear_strength_from_a_few_short_lives_says_how_little_it_rests_on():
    lives = [(400, 5e4), (400, 5.6e4), (350, 2e5), (300, 9e5), (300, 8.3e5)]
    summary = evaluate("gear", [Observation(*life, Outcome.FAILURE) for life in lives]).summary
    assert summary.headline.startswith("Extrapolated")
    assert any("only 5 failures" in caveat for caveat in summary.caveats)
    assert evaluate("gear", GEARS).summary.headline.startswith("The ")


@pytest.mark.parametrize("method", ["gear", "gear-standard", "combined", "sn"])
def test_one_very_late_failure_is_flagged_also_where_it_spoils_the_answer(method):
    late = Observation(400, 9e8, Outcome.FAILURE, specimen="X9")
    caveats = evaluate(method, [*SERIES, late, *SERIES]).summary.caveats
    assert any("X9 is a possible outlier" in caveat for caveat in caveats)


@pytest.mark.parametrize("method", ["gear", "combined", "sn"])
def test_a_run_out_among_the_shortest_lives_is_flagged_since_it_raises_the_curve(method):
    mistyped = Observation(450, 1e7, Outcome.RUNOUT, specimen="X9")
    caveats = evaluate(method, [*SERIES, mistyped, *SERIES]).summary.caveats
    assert any("X9 is a possible outlier: it survived" in caveat for caveat in caveats)


@pytest.mark.parametrize("method", ["staircase", "adaptive"])
def test_a_mistyped_life_that_lowers_the_limits_bound_is_named(method):
    tests = [replace(o, cycles=o.cycles * 1.1**place) if o.failed else o for place, o in enumerate(STAIRS)]
    slip = Observation(tests[0].stress, 12, Outcome.FAILURE, specimen="X9")
    assert "outlier" not in " ".join(evaluate(method, tests).summary.caveats)
    assert "X9 is a possible outlier" in evaluate(method, [*tests, slip]).summary.caveats[0]


@pytest.mark.parametrize("method", ["staircase", "adaptive", "combined", "gear-standard"])
def test_a_level_with_a_digit_too_many_is_named(method):
    caveats = evaluate(method, [*STAIRS, Observation(3000, 1e7, Outcome.RUNOUT)]).summary.caveats
    assert any("survived 3000" in caveat for caveat in caveats)


@pytest.mark.parametrize("ratio", [1.04, 1.08])
@pytest.mark.parametrize("order", ["after", "before", "between"])
def test_finite_life_levels_do_not_hide_a_staircase_with_ratio_steps(ratio, order):
    alone = [replace(o, stress=round(2 * o.stress) / 2) for o in stairs(WIDE, first=200, ratio=ratio)]
    high = written("381x 381x 381x 339x 339x 339x 301x 301x 301x 301x 262x 262x")
    mixed = {"after": alone + high, "before": high + alone, "between": alone[:7] + high + alone[7:]}[order]
    expected, found = evaluate("staircase", alone).numbers, evaluate("staircase", mixed).numbers
    assert found["dixon_mood"]["ratio"] == pytest.approx(ratio, abs=0.002)
    assert found["hueck"]["mean"] == expected["hueck"]["mean"]
    assert len(found["hueck"]["apart"]) == len(high)
    assert expected["recommended"]["lower_bound"] <= found["recommended"]["lower_bound"]
    assert found["recommended"]["lower_bound"] < 1.1 * expected["recommended"]["lower_bound"]

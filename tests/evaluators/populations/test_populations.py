"""Results that one model does not fit, and results with several recorded causes."""

import json
from dataclasses import replace

import numpy as np
import pytest
from scipy import optimize, stats

from analysis import Observation
from analysis.populations.level import examine_level
from benchmarks.populations import RECORDS, at_one_level, lognormal, surface_and_interior, weibull
from benchmarks.simulated import LEVELS, as_observations, straight
from campaigns.cli import main
from campaigns.evaluators import Options, evaluate


def ideal(n, mean, sd=0.1):
    return 10 ** stats.norm.ppf((np.arange(n) + 0.5) / n, mean, sd)


def two_groups(short=10, long=20):
    tests = at_one_level(np.concatenate([ideal(short, 4), ideal(long, 5.3)]))
    return [replace(o, specimen=str(k)) for k, o in enumerate(tests)]


def duplex(*, origins):
    stress = np.resize(LEVELS, 40)
    surface, interior = surface_and_interior(np.random.default_rng(1), stress)
    tests = as_observations(stress, np.minimum(surface, interior))
    names = np.where(surface < interior, "1", "2")
    tests = [replace(o, specimen=f"{name}-{k}") for k, (o, name) in enumerate(zip(tests, names, strict=True))]
    return [replace(o, origin=o.specimen[0]) if origins and o.failed else o for o in tests]


def failure_styles(chart):
    return {series.group: len(series.x) for series in chart.series if series.mark == "failures"}


@pytest.mark.parametrize("short", [10, 5000])
def test_two_groups_at_one_level_get_a_mixture(short):
    answer = evaluate("life", two_groups(short, 2 * short))
    truth = 10 ** stats.norm.ppf(0.3, 4, 0.1)  # A tenth of all is 30 % of the short third.
    found = answer.numbers["recommended"]
    assert found["life"] == pytest.approx(truth, rel=0.03)
    assert 0.8 * truth < found["lower_bound"] < found["life"]
    assert {o["specimen"] for o in answer.numbers["populations"]["shorter"]} == set(map(str, range(short)))
    assert answer.summary.headline.startswith("The lives fall into two groups")
    assert set(failure_styles(answer.summary.charts[0])) == {1, 2}
    assert any("record each failure's origin" in caveat for caveat in answer.summary.caveats)


def test_a_mixture_of_bars_describes_the_notch():
    random = np.random.default_rng(0)
    notches = 10 ** random.normal(np.where(random.random((150, 2)) < 0.2, 4, 5.3), 0.1)
    numbers = evaluate("life", [Observation(300, life, "failure", 2) for life in notches.min(1)]).numbers
    assert numbers["mixture"][0]["share"] == pytest.approx((notches < 4e4).mean(), abs=0.02)
    assert numbers["per_bar"][0]["life"] < numbers["recommended"]["life"]


def test_at_most_a_twentieth_of_sound_samples_is_ruled_out():
    random = np.random.default_rng(0)
    samples = [record(law, random, 25) for record in RECORDS.values() for law in (lognormal, weibull) * 8]
    levels = [examine_level(tests, None) for tests in samples]
    assert np.mean([level.misfits for level in levels]) <= 0.05
    assert np.mean([isinstance(level.p_values, dict) for level in levels]) > 0.9


def test_lives_without_a_gap_can_rule_out_both_laws():
    answer = evaluate("life", at_one_level(10 ** (4 + ideal(100, -0.5, 0.3))))
    assert "populations" not in answer.numbers
    assert answer.summary.headline.startswith("Neither lognormal nor Weibull fits")
    assert "is ruled out" not in answer.summary.detail


def test_two_branches_are_named_and_marked():
    tests = duplex(origins=False)
    answer = evaluate("sn", tests)
    early = {o.specimen for o in tests if o.specimen[0] == "1"}
    assert {o["specimen"] for o in answer.numbers["populations"]["shorter"]} == early
    assert "two groups" in answer.summary.headline
    assert failure_styles(answer.summary.charts[0]) == {1: len(early), 2: sum(o.failed for o in tests) - len(early)}


@pytest.mark.parametrize(
    ("method", "tests", "stress"), [("life", two_groups(), 300), ("sn", duplex(origins=False), 200)]
)
def test_a_model_that_is_ruled_out_meets_no_requirement(method, tests, stress):
    cycles = 9000 if method == "life" else 1e5
    numbers = evaluate(method, tests, Options(required_stress=stress, required_cycles=cycles, probability=0.3)).numbers
    assert numbers["unsure"]
    assert (numbers["verdict"]["finding"], numbers["verdict"]["basis"]) != ("met", "bound")


def test_competing_causes_at_one_level_combine_as_their_survivals_multiply():
    random = np.random.default_rng(0)
    first, second = 10 ** random.normal(5, 0.15, 4000), 10 ** random.normal(5.1, 0.3, 4000)
    tests = [Observation(300, min(a, b), "failure", mode="ab"[int(b < a)]) for a, b in zip(first, second, strict=True)]
    causes = evaluate("life", tests).numbers["causes"]
    together = optimize.brentq(lambda y: stats.norm.sf(y, 5, 0.15) * stats.norm.sf(y, 5.1, 0.3) - 0.9, 4, 6)
    assert causes["by"] == "mode"
    assert causes["together"]["life"] == pytest.approx(10**together, rel=0.04)
    alone = 10 ** stats.norm.ppf(0.1, (5, 5.1), (0.15, 0.3))
    assert [cause["life"] for cause in causes["each"]] == pytest.approx(alone, rel=0.04)


def test_two_equal_causes_on_a_curve_are_weaker_than_either():
    random, stress = np.random.default_rng(0), np.resize(LEVELS, 200)
    first, second = straight(random, stress), straight(random, stress)
    tests = as_observations(stress, np.minimum(first, second), 1e9)
    tests = [replace(o, origin="ab"[int(b < a)]) for o, a, b in zip(tests, first, second, strict=True)]
    causes = evaluate("sn", tests, Options(at_cycles=1e6)).numbers["causes"]
    truth = 300 * 10 ** ((1 + 0.2 * stats.norm.ppf(1 - 0.9**0.5)) / 9)
    assert causes["together"]["strength"] == pytest.approx(truth, rel=0.01)
    assert (
        causes["together"]["lower_bound"] < causes["together"]["strength"] < min(c["strength"] for c in causes["each"])
    )


def test_no_failure_is_dropped_for_lack_of_an_origin():
    tests = [replace(o, origin=("Pore", "pore")[k % 2] if k < 10 else "Surface") for k, o in enumerate(two_groups())]
    for unstated, sizes in ((2, {"Pore": 10, "Surface": 20}), (3, {"Pore": 7, "Surface": 20, "": 3})):
        some = [replace(o, origin="") if k < unstated else o for k, o in enumerate(tests)]
        assert {c["name"]: c["failures"] for c in evaluate("life", some).numbers["causes"]["each"]} == sizes


def test_a_column_of_origins_reaches_the_command_line(tmp_path, capsys):
    rows = [f"{o.stress},{o.cycles:.0f},{o.outcome},{o.origin and 'site ' + o.origin}" for o in duplex(origins=True)]
    (file := tmp_path / "duplex.csv").write_text("\n".join(["stress [MPa],cycles,outcome,crack origin", *rows]))
    assert main(["analyse", "sn", str(file), "--json"]) == 0
    answer = json.loads(capsys.readouterr().out)
    assert [cause["name"] for cause in answer["causes"]["each"]] == ["site 1", "site 2"]
    assert not any("record each" in caveat for caveat in answer["caveats"])

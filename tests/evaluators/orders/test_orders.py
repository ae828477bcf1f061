"""Named rules, verdicts, welds, Haigh diagrams and the designer's files, over the evaluators' own answers."""

import csv
import io
import json
import re

import numpy as np
import pytest

from analysis import InputError, Observation, Outcome
from analysis.plain import plain
from campaigns.cli import main
from campaigns.evaluators import Options, evaluate
from campaigns.evaluators.orders.names import RULES
from campaigns.evaluators.orders.printed import COMPARISONS, chosen_sections, comparison_of
from campaigns.evaluators.orders.pylife import PyLifeRecord, fit_lines
from campaigns.tables.designer_files import fe_table, offered_files, pylife_record

LIMIT = 3e6


def simulated(stresses, random, *, limit=300, **more):
    tests = []
    for stress in stresses:
        life = 1e6 * (stress / limit) ** -8 * 10 ** random.normal(0, 0.15)
        broke = stress > random.normal(limit, limit / 25) and life < LIMIT
        tests.append(Observation(stress, life if broke else LIMIT, "failure" if broke else "runout", **more))
    return tests


def staircase(random, size=15, **more):
    tests, level = [], more.get("limit", 300)
    for _ in range(size):
        tests += simulated([level], random, **more)
        level += -10 if tests[-1].failed else 10
    return tests


def results(method):
    random = np.random.default_rng(1)
    if method == "static":
        return [Observation(strength, None, "failure") for strength in random.normal(350, 8, 10)]
    if method == "life":
        return simulated([350] * 12, random)
    if method in ("staircase", "adaptive"):
        return staircase(random)
    if method == "weld":
        return [
            Observation(s, 2e6 * (s / 120) ** -3 * 10 ** random.normal(0, 0.1), "failure") for s in range(140, 260, 10)
        ]
    return simulated([450, 400, 350] * 5, random) + staircase(random)


def answer(method, tests=None, **options):
    found = evaluate(method, tests or results(method), Options(**{"runout_cycles": LIMIT, **options}))
    json.dumps([found.numbers, plain(found.summary)], allow_nan=False)
    return found


@pytest.mark.parametrize(("rule", "method"), [(name, m) for name, rule in RULES.items() for m in rule.methods[:2]])
def test_a_rule_leads_with_runouts_value_beside_it(rule, method):
    found = answer(method, rule=rule)
    name = "characteristic stress range" if "weld" in RULES[rule].methods else RULES[rule].title
    assert name in found.summary.headline
    assert found.summary.facts[-1].label.startswith("Runout's own")
    if block := found.numbers.get("rule"):
        assert block["less_safe"] == (block["design_value"] > 1.01 * block["runout"]["lower_bound"])
        assert block["less_safe"] == ("Runout's own bound is only" in found.summary.headline)
        assert block["less_safe"] == ("less safe" in found.summary.caveats[0] if found.summary.caveats else False)
        assert rule in map(comparison_of, found.summary.sections)


def test_a_rule_without_a_value_gives_way_and_one_of_another_method_is_refused():
    found = answer("sn", simulated(range(350, 450, 10), np.random.default_rng(1)), rule="horizon")
    assert "has no value, so Runout's own answer leads" in found.summary.caveats[0]
    with pytest.raises(InputError, match="does not suit"):
        answer("life", rule="hueck")


@pytest.mark.parametrize("method", ["staircase", "adaptive", "sn", "combined", "gear", "gear-standard", "static"])
def test_the_verdict_turns_at_the_bound_of_the_headline(method):
    best = answer(method).numbers["recommended"]
    life = {} if method == "static" else {"required_cycles": LIMIT}
    demands = (0.999 * best["lower_bound"], 1.001 * best["lower_bound"], 1.3 * best["strength"])
    verdicts = [answer(method, required_stress=stress, **life) for stress in demands]
    assert [v.numbers["verdict"]["finding"] for v in verdicts] == ["met", "not_yet_shown", "not_met"]
    assert verdicts[0].summary.headline.startswith("The requirement is met. ")
    assert re.search(r"About \d+ more test", verdicts[1].numbers["verdict"]["further"])
    assert "Requirement" in [series.label for series in verdicts[0].summary.charts[0].series]


def test_a_required_life_is_shown_only_by_tests_at_that_stress_or_above():
    bound = answer("life").numbers["recommended"]["lower_bound"]

    def finding(stress, cycles):
        return answer("life", required_stress=stress, required_cycles=cycles).numbers["verdict"]["finding"]

    assert [finding(350, 0.99 * bound), finding(340, 0.99 * bound), finding(350, 5 * bound)] == [
        "met",
        "met",
        "not_met",
    ]
    assert [finding(350, 1.01 * bound), finding(360, bound / 9), finding(340, 5 * bound)] == ["not_yet_shown"] * 3


@pytest.mark.parametrize("method", ["staircase", "sn"])
def test_nothing_is_met_beyond_the_longest_test(method):
    verdict = answer(method, required_stress=100, required_cycles=1e8).numbers["verdict"]
    assert (verdict["finding"], "No test ran beyond" in verdict["further"]) == ("not_yet_shown", True)


def test_a_proof_test_without_any_failure():
    def verdict(survivors):
        tests = [Observation(300, None, Outcome.RUNOUT)] * survivors
        return answer("life", tests, required_stress=300, required_cycles=LIMIT)

    assert verdict(22).summary.headline.startswith("The requirement is met. 22 specimens reached")
    assert verdict(20).numbers["verdict"]["further"].startswith("2 more specimens must reach")


@pytest.mark.parametrize(
    ("method", "options", "field"),
    [
        ("sn", {"required_stress": 300}, "required_cycles"),
        ("sn", {"required_cycles": 1e6}, "required_stress"),
        ("sn", {"required_stress": 300, "required_cycles": 1e6, "required_slope": 5}, "required_from_cycles"),
        ("life", {"diameter": 6}, "load_uncertainty_percent"),
        ("life", {"load_uncertainty_percent": 1, "diameter": 6}, "diameter_uncertainty"),
        ("weld", {"quantity": "Maximum stress"}, "stress_ratio"),
        ("strain-life", {}, "modulus"),
        ("mean-stress", {}, "convention"),
    ],
)
def test_a_missing_input_is_named(method, options, field):
    with pytest.raises(InputError) as refusal:
        answer(method, **options)
    assert refusal.value.field == field


def test_a_weld_is_evaluated_on_ranges_whatever_the_levels_are():
    ranges = answer("weld", quantity="Stress range").numbers
    for quantity, factor in (("Stress amplitude", 0.5), ("Maximum stress", 1 / 0.9)):
        tests = [Observation(o.stress * factor, o.cycles, o.outcome) for o in results("weld")]
        found = answer("weld", tests, quantity=quantity, stress_ratio=0.1).numbers
        assert found["characteristic"] == pytest.approx(ranges["characteristic"])
    assert answer("weld", unit="kN").numbers["detail_category"] is None


def test_a_slope_that_the_failures_contradict_shows_no_requirement_far_from_them():
    random = np.random.default_rng(2)
    steep = [
        Observation(s, 1e5 * (s / 250) ** -2 * 10 ** random.normal(0, 0.03), "failure") for s in range(160, 400, 20)
    ]
    found = answer("weld", steep, required_stress=71, required_cycles=2e6)
    assert found.numbers["characteristic"]["iiw"] > 71
    assert found.numbers["verdict"]["finding"] == "not_yet_shown"
    assert any("overrates" in caveat for caveat in found.summary.caveats)


@pytest.mark.parametrize(("stress", "finding"), [(1200, "not_yet_shown"), (200, "met")])
def test_a_welds_line_is_not_followed_up_into_low_cycle_fatigue(stress, finding):
    assert answer("weld", required_stress=stress, required_cycles=100).numbers["verdict"]["finding"] == finding


def test_a_haigh_diagram_finds_the_sensitivity_and_extrapolates_only_when_asked():
    random = np.random.default_rng(3)
    tests = simulated([450, 400, 350] * 4, random, stress_ratio=-1) + simulated(
        [360, 320, 280] * 4, random, limit=240, stress_ratio=0
    )
    found = answer("mean-stress", tests, quantity="Stress amplitude").numbers
    assert found["sensitivity_interval"]["lower"] < 0.25 < found["sensitivity_interval"]["upper"] < 0.32
    assert found["walker"]["gamma"] == pytest.approx(1 - np.log2(1.25), abs=0.05)
    far = {"quantity": "Stress amplitude", "at_cycles": 2e6}
    assert "do not reach" in answer("mean-stress", tests, **far).numbers["ratios"][0]["not_estimable"]
    assert answer("mean-stress", tests, extrapolate=True, **far).numbers["ratios"][0]["extrapolated"]


def test_staircases_without_counts_give_a_haigh_diagram_at_their_limit():
    random = np.random.default_rng(4)
    both = staircase(random, stress_ratio=-1) + staircase(random, limit=240, stress_ratio=0)
    tests = [Observation(o.stress, None, o.outcome, stress_ratio=o.stress_ratio) for o in both]
    found = answer("mean-stress", tests, quantity="Stress amplitude").numbers
    assert (found["cycles"], found["sensitivity"]) == (LIMIT, pytest.approx(0.25, abs=0.06))


def pylife_lives(record, maxima, ratio):
    """By pyLife's own damage calculation, for one cycle between each maximum and its minimum."""
    pytest.importorskip("pylife.strength.fatigue", reason="pyLife is not installed")
    import pandas as pd
    import pylife.stress.collective  # noqa: F401

    cycles = pd.DataFrame({"from": ratio * np.array(maxima), "to": maxima})
    return 1 / pd.Series(record).fatigue.damage(cycles.load_collective).to_numpy()


@pytest.mark.parametrize("method", ["sn", "weld"])
@pytest.mark.parametrize(
    ("quantity", "ratio", "to_maximum"),
    [
        ("Stress amplitude", 0.1, 2 / 0.9),
        ("Stress range", 0.1, 1 / 0.9),
        ("Maximum stress", 0.5, 1),
        ("Maximum stress", -1, 1),
    ],
)
def test_pylifes_damage_gives_the_lives_of_the_tests_in_every_convention(method, quantity, ratio, to_maximum):
    tests = results(method)[:15]
    saved = json.loads(pylife_record(answer(method, tests, quantity=quantity, stress_ratio=ratio).numbers))
    lives = pylife_lives(saved["record"], [test.stress * to_maximum for test in tests], ratio)
    assert np.exp(np.log(lives / [test.cycles for test in tests]).mean()) == pytest.approx(1, abs=0.05)


@pytest.mark.parametrize("method", ["sn", "weld"])
def test_pylife_loads_the_record_and_gives_the_same_curve_within_the_stated_departure(method):
    pytest.importorskip("pylife.materiallaws", reason="pyLife is not installed")
    import pandas as pd

    found = answer(method, quantity="Stress range", stress_ratio=0.1)
    saved = json.loads(pylife_record(found.numbers))
    curve, probability = pd.Series(saved["record"]).woehler, found.numbers["designer"]["probability"]
    header, *rows = csv.reader(io.StringIO(fe_table(found.numbers).decode("ascii")))
    stated = abs(saved["departure"]["share"])
    assert stated < 0.03
    for cycles, design, strength, median in (map(float, row) for row in rows):
        assert design < strength < median
        assert 2 * float(curve.basquin_load(cycles)) == pytest.approx(median, rel=stated + 5e-4)
        assert strength == pytest.approx(2 * float(curve.basquin_load(cycles, probability)), rel=0.03)
    assert all(
        title.startswith("Stress range at R = 0.1 [MPa]") and "% failure probability" in title for title in header[1:]
    )
    shown = next(section for section in found.summary.sections if section.id == "designer")
    assert "depart from the curve" in shown.text[0]
    assert "depart from the curve" in saved["meaning"]


def test_two_lines_are_found_again_and_a_bend_is_shared_out():
    lines = PyLifeRecord(7, 1.3e6, 300, 1, 1, None)
    record, off = fit_lines(lambda cycles, *_: lines.strength(cycles), 1e4, 1e7, limited=True)
    assert (record.k_1, record.ND, record.SD) == pytest.approx((7, 1.3e6, 300), rel=0.03)
    assert abs(off.share) < 0.003

    def bent(cycles, *_):
        return 280 + 300 * (cycles / 1e4) ** -0.45

    record, off = fit_lines(bent, 1e4, 1e7, limited=True)
    shares = [record.strength(cycles) / bent(cycles) - 1 for cycles in np.geomspace(1e4, 1e7, 2000)]
    assert (max(shares), -min(shares)) == pytest.approx([abs(off.share)] * 2, rel=0.1)  # Chebyshev's alternation


def test_maxima_need_their_ratio_and_unstated_levels_are_called_so(tmp_path, capsys):
    numbers = answer("sn", results("weld"), quantity="Maximum stress").numbers
    assert list(offered_files(numbers)) == ["design-curve.csv"]
    assert "state the convention" in json.loads(pylife_record(answer("sn", results("weld")).numbers))["meaning"]
    table = tmp_path / "maxima.csv"
    table.write_text("Smax,cycles,outcome\n" + "".join(f"{o.stress},{o.cycles:.0f},failure\n" for o in results("weld")))
    command = ["analyse", "sn", str(table), "--pylife", str(tmp_path / "curve.json")]
    assert main(command) == 2
    assert "--stress-ratio" in capsys.readouterr().err
    assert main([*command, "--stress-ratio", "0.1"]) == 0
    assert json.loads((tmp_path / "curve.json").read_text())["amplitude_factor"] == 0.45


@pytest.mark.parametrize(
    ("levels", "amplitude"),
    [
        ("Stress range at R\xa0=\xa00.1", 50),
        ("Maximum stress at R\xa0=\xa0−0.5 on the pulsator", 75),
        ("Stress (not stated whether amplitude, maximum or range)", 100),
    ],
)
def test_a_curve_that_an_earlier_release_stored_is_converted_too(levels, amplitude):
    record = plain(PyLifeRecord(3, 2e6, 100, 2, 1.26, 3))
    stored = {"levels": levels, "unit": "MPa", "pylife": record, "table": [{"cycles": 2e6, "strength_50": 125}]}
    saved = json.loads(pylife_record({"designer": stored}))
    assert (saved["record"]["SD"], saved["departure"]["share"]) == (amplitude, -0.2)


def test_every_comparison_is_known_by_its_id_and_few_sections_remain():
    methods = ("sn", "combined", "staircase", "life", "gear", "gear-standard")
    sections = {method: answer(method).summary.sections for method in methods}
    assert {comparison_of(section) for each in sections.values() for section in each} == {None, *COMPARISONS}
    remaining = {method: [s.title for s in chosen_sections(each, ())] for method, each in sections.items()}
    assert all(len(titles) <= 3 for titles in remaining.values()), remaining


def test_the_command_line_writes_the_designers_files_and_names_a_missing_flag(tmp_path, capsys):
    table = tmp_path / "welds.csv"
    table.write_text(
        "stress,cycles,outcome\n" + "".join(f"{o.stress},{o.cycles:.0f},failure\n" for o in results("weld"))
    )
    files = ["--pylife", str(tmp_path / "curve.json"), "--fe-table", str(tmp_path / "curve.csv")]
    uncertainty = [
        "--load-uncertainty-percent",
        "0.8",
        "--diameter",
        "10",
        "--diameter-uncertainty",
        "0.02",
        "--bending",
    ]
    assert main(["analyse", "weld", str(table), "--json", *files, *uncertainty]) == 0
    assert json.loads(capsys.readouterr().out)["uncertainty"] == pytest.approx(
        {"load": 0.008, "section": 0.006, "expanded": 0.01, "coverage_factor": 2, "life": 0.03}
    )
    assert json.loads((tmp_path / "curve.json").read_text())["record"]["k_1"] == 3
    assert (tmp_path / "curve.csv").read_text().startswith("Cycles,")
    assert main(["analyse", "weld", str(table), "--required-stress", "90"]) == 2
    assert "--required-cycles" in capsys.readouterr().err
    assert main(["plan", "proof", "--required-cycles", "1e6", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["specimens"] == 22


@pytest.mark.parametrize("method", ["weld", "mean-stress", "strain-life"])
@pytest.mark.parametrize("seed", range(8))
def test_thin_or_senseless_results_get_words_and_no_error(method, seed):
    random = np.random.default_rng(seed)
    tests = [
        Observation(
            float(random.choice([200, 300, 400])),
            10 ** random.uniform(3, 7),
            random.choice(list(Outcome), p=[0.7, 0.1, 0.1, 0.1]),
            stress_ratio=random.choice([-1, 0, 10]),
            strain_amplitude=random.uniform(0.001, 0.01),
        )
        for _ in range(3 * seed)
    ]
    asked = {"required_stress": 100, "required_cycles": 1e6} if method == "weld" else {}
    found = evaluate(method, tests, Options(quantity="Stress amplitude", modulus=2e5, **asked))
    json.dumps([found.numbers, plain(found.summary)], allow_nan=False)
    assert len(found.summary.headline.split()) > 5

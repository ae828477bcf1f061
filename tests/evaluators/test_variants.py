"""The answer about variants, from files and from series with settings of their own."""

import json
from dataclasses import replace

import numpy as np
import pytest

from analysis import InputError, Observation
from analysis.messages import translate
from analysis.plain import plain
from benchmarks.variants import curve, level, staircase
from campaigns.base.languages import reading_in
from campaigns.evaluators import Options
from campaigns.evaluators.orders.levels import scaled
from campaigns.evaluators.variants.answer import compare, compare_sources
from campaigns.evaluators.variants.given import Given, Source, on_scale_of
from campaigns.presentation.drawing import draw
from campaigns.presentation.text import as_text
from campaigns.tables import Choices
from campaigns.tables.methods import evaluate_table, read_for_method
from tests.support.catalogues import latin_words

TESTS = curve(np.random.default_rng(0), 0, 10)
OPTIONS = Options(runout_cycles=1e7, quantity="Stress amplitude", stress_ratio=0.1)


def times(factor, tests=TESTS):
    return [scaled(test, factor) for test in tests]


def of_file(series, group_by="A+B", **values):
    rows = [f"{name},{o.stress or ''},{round(o.cycles or 0) or ''},{o.outcome}" for name, own in series for o in own]
    data = "\n".join(["heat,surface,stress,cycles,outcome", *rows]).encode()
    return evaluate_table("variants", read_for_method("variants", data, Choices(group_by=group_by)), values)


def test_a_file_with_two_factors_is_ranked():
    factors = {"QT,peened": 1.2, "QT,ground": 1, "N,ground": 1.5, "N,peened": 1.5}
    answer = of_file([(name, times(factor)) for name, factor in factors.items()], reference="qt,ground", at_cycles=2e6)
    numbers, summary = json.loads(json.dumps(plain(answer.numbers), allow_nan=False)), answer.summary
    assert [v["ratio"] for v in numbers["variants"]] == pytest.approx([1.5, 1.5, 1.2, 1], abs=0.005)
    assert [len(v["not_apart"]) for v in numbers["variants"]] == [1, 1, 0, 0]
    assert (numbers["settled"], numbers["next_variant"][:2], "unsure" in numbers) == (False, "N,", False)
    assert [(e["factor"], e["level"], e["depends"]) for e in numbers["effects"]] == [
        ("heat", "N", True),
        ("surface", "peened", True),
    ]
    assert "is 50 % stronger than “QT, ground” at 2 000 000 cycles (" in summary.headline.replace("\xa0", " ")
    assert [section.id for section in summary.prominent_sections] == ["variant_ranking", "gain", "effects"]
    assert [chart.name for chart in summary.all_charts] == ["variants", "gain"]


def test_one_level_leads_with_the_lives_even_without_a_stress():
    tests = [replace(o, stress=None) for o in level(np.random.default_rng(1), 0, 8)]
    answer = of_file([("a,x", tests), ("b,x", [replace(o, cycles=3 * o.cycles) for o in tests])], "heat")
    best = answer.numbers["variants"][0]
    assert (best["name"], best["ratio"], best["life_ratio"]) == ("b", None, pytest.approx(3, rel=0.05))
    assert "times as long as “a” at the tested level" in answer.summary.headline
    assert answer.numbers["settled"]


def test_staircases_need_no_counts_and_name_no_life():
    tests = staircase(np.random.default_rng(3), 0, 15)
    answer = of_file([("a,x", times(1.25, tests)), ("b,x", tests)], "heat")
    assert "“b” is 20\xa0% weaker than “a” at the run-out limit" in answer.summary.headline
    assert answer.numbers["cycles"] is None
    assert draw(answer.summary.charts[0], "svg")


def test_beyond_the_tests_nothing_is_settled_and_all_words_are_translated(pseudo_locale):
    variants = [Given("1", TESTS, testing=True), Given("2", times(2)), Given("3", TESTS[:1], testing=True)]
    answer = compare(variants, replace(OPTIONS, at_cycles=1e8))
    assert answer.summary.headline.startswith("This is extrapolated: the tests of “1” and “2” do not cover")
    assert answer.numbers["unsure"]
    assert (answer.numbers["settled"], answer.numbers["left_out"], answer.numbers["next_variant"]) == (
        False,
        ["3"],
        "3",
    )
    with reading_in(pseudo_locale):
        assert not latin_words(as_text(translate(answer.summary)))


def test_the_usual_life_is_one_that_a_variant_at_one_level_covers():
    answer = compare([Given("a", TESTS), Given("b", level(np.random.default_rng(1), 0.1, 6))], OPTIONS)
    assert "unsure" not in answer.numbers
    assert 2e5 <= answer.numbers["cycles"] <= 1e6


def test_a_calculation_that_did_not_converge_says_so_first(monkeypatch):
    monkeypatch.setattr("campaigns.evaluators.variants.answer.MORE_DRAWS", 3000)
    monkeypatch.setattr("campaigns.evaluators.variants.answer.LARGEST_ERROR", 0.001)
    answer = compare([Given("a", TESTS), Given("b", times(2))], OPTIONS)
    assert answer.summary.headline.startswith("The calculation did not converge")
    assert not answer.numbers["settled"]


RISING = [Observation(100 + 20 * n, 1e4 * 2**n * (1 + n % 3 / 9), "failure") for n in range(9)]


@pytest.mark.parametrize(
    ("first", "second", "words"),
    [
        (TESTS, RISING, "b: Life rises with the load"),
        (TESTS[:1], TESTS, "“a” has fewer than two failures"),
        (TESTS[::5], TESTS[2::5], "not all at the same"),
    ],
)
def test_what_cannot_be_compared_says_why(first, second, words):
    answer = compare([Given("a", first), Given("b", second)], OPTIONS)
    assert words in answer.summary.headline
    assert words in answer.numbers["variants"]["not_estimable"]


@pytest.mark.parametrize(
    ("group_by", "values", "field"), [(None, {}, "group_by"), ("heat", {"reference": "c"}, "reference")]
)
def test_a_wrong_question_names_its_field(group_by, values, field):
    with pytest.raises(InputError) as error:
        of_file([("a,x", TESTS), ("b,x", TESTS)], group_by, **values)
    assert error.value.field == field


def test_a_file_with_several_ratios_is_refused():
    variants = [Given(str(ratio), [replace(o, stress_ratio=ratio) for o in TESTS]) for ratio in (-1, 0.1)]
    with pytest.raises(InputError, match="The mean load alone"):
        compare(variants, OPTIONS)


@pytest.mark.parametrize(("convention", "factor"), [("range", 0.5), ("maximum", 0.45)])
def test_another_convention_is_converted_and_stated(convention, factor):
    other = Source("B", TESTS, replace(OPTIONS, quantity=f"Stress {convention}"), convention)
    tests, notes = on_scale_of(Source("A", TESTS, OPTIONS, "amplitude"), other)
    assert tests[0].stress == pytest.approx(factor * TESTS[0].stress)
    assert notes == [
        f"The levels of B were converted from the stress {convention} to the stress amplitude, by the factor {factor}."
    ]


@pytest.mark.parametrize(
    ("changes", "convention", "mean", "words"),
    [
        ({"unit": "kN"}, "amplitude", None, "are in MPa, but those of B in kN"),
        ({"stress_ratio": -1}, "amplitude", None, "“B” at R\xa0=\xa0−1"),
        ({"stress_ratio": None}, "amplitude", 50, "“B” at a constant mean of 50"),
        ({"stress_ratio": None}, "maximum", None, "cannot be converted"),
    ],
)
def test_other_units_and_ratios_are_refused(changes, convention, mean, words):
    first, second = (
        Source("A", TESTS, OPTIONS, "amplitude"),
        Source("B", TESTS, replace(OPTIONS, **changes), convention, mean),
    )
    answer = compare_sources([(Given("a", ()), [first]), (Given("b", ()), [second])])
    assert words in answer.summary.headline
    assert answer.numbers["unsure"]


def test_a_ratio_of_lives_that_could_be_anything_is_not_printed():
    staircases = {
        "ground": [(8, 2.37), (7.6, 10), (8, 10), (8.4, 1.42), (8, 2.61), (7.6, 10), (8, 10)],
        "peened": [(8, 10), (8.4, 10), (8.8, 1.16), (8.4, 10), (8.8, 2.45), (8.4, 10), (8.8, 1.36)],
        "nitrided": [(8, 10), (8.4, 1.44), (8, 0.91), (7.6, 10), (8, 10), (8.4, 10), (8.8, 2.63)],
    }
    variants = [
        Given(name, [Observation(load, 1e6 * life, "failure" if life < 10 else "runout") for load, life in tests])
        for name, tests in staircases.items()
    ]
    summary = compare(variants, Options(runout_cycles=1e7, seed=1)).summary
    [lives] = (section.tables[0] for section in summary.sections if section.id == "lives_at_level")
    assert [row[2] for row in lives.rows if row[0] == "nitrided" and "cycles" in row[1]] == ["–"]

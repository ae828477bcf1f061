import json
from dataclasses import replace

import numpy as np
import pytest

from analysis import InputError, Observation, Outcome
from analysis.plain import plain
from benchmarks.weakest_link import simulated_tests
from campaigns.calculators.parts.weakest_link import (
    LifeSettings,
    read_part_table,
    read_tests,
    weakest_link,
    weibull_classic,
)
from campaigns.demo import kirsch

STEEL = LifeSettings(steel="18g2a")
NOTCH = "area,stress\n2,320\n6,280\n20,240\n100,200\n1000,150\n"


def answer(text, settings=STEEL, **more):
    return weakest_link(read_part_table(text.encode()), settings, **more)


def test_kirschs_field_has_its_textbook_values_and_a_free_bore():
    angles = np.linspace(0, np.pi / 2, 7)
    cos, sin = np.cos(angles), np.sin(angles)
    xx, yy, xy = kirsch.stresses(kirsch.RADIUS * cos, kirsch.RADIUS * sin, 100)
    assert (xx[-1], yy[0]) == pytest.approx((300, -100))
    assert [*(xx * cos + xy * sin), *(xy * cos + yy * sin)] == pytest.approx([0] * 14, abs=1e-9)


def test_the_plates_life_converges_with_the_mesh_and_its_map_shows_the_top_of_the_hole():
    coarse, fine = (
        weakest_link(read_part_table(kirsch.surface_table(110, sectors=n, rings=2 * n)), STEEL) for n in (60, 120)
    )
    assert coarse.numbers["cycles"] == pytest.approx(fine.numbers["cycles"], rel=0.005)
    maps = [chart.series[0] for chart in fine.summary.all_charts if chart.series[0].mark == "map"]
    assert len(maps) == 2
    for points, cell in zip(maps, (45 / 48, 0.05), strict=True):
        hottest = np.argmax(points.values)
        assert (points.x[hottest], points.y[hottest]) == pytest.approx((0, 5), abs=cell)
    assert len(json.dumps(plain(fine.summary))) < 150_000


def test_the_psn_curves_are_the_lives_at_their_load_factors():
    psn = answer(NOTCH).numbers["psn"]
    scaled = answer(NOTCH, replace(STEEL, load_factor=psn["load_factors"][9])).numbers
    assert [curve["cycles"][9] for curve in psn["curves"]] == pytest.approx([n["cycles"] for n in scaled["lives"]])


@pytest.mark.parametrize("stress", [0, 170])
def test_a_part_with_no_patch_at_risk_says_so(stress):
    result = answer(f"area,stress,x,y\n10,{stress},0,0\n")
    assert result.summary.headline.startswith("No patch is at risk")
    assert "not_estimable" in result.numbers["cycles"]
    assert result.numbers["patches_at_risk"] == 0


@pytest.mark.parametrize(
    ("text", "settings", "caveat"),
    [
        ("area,stress,mean\n1,300,100\n", STEEL, "mean load"),
        ("id,step,area,stress\n1,1,1,0\n1,2,1,300\n", STEEL, "mean load"),
        ("area,stress\n1,176\n", STEEL, "past the run-out limit"),
        ("area,stress\n1,170\n", STEEL, "near the cut-off"),
        ("area,stress\n1,600\n", STEEL, "yields"),
        ("area,stress\n1,400\n" + "1,200\n" * 20, STEEL, "depends on the mesh"),
        ("area,stress\n1,400\n", LifeSettings(steel="st3s"), "assumed, not published"),
    ],
)
def test_a_doubtful_case_has_its_caveat_and_a_plain_one_does_not(text, settings, caveat):
    assert caveat in " ".join(answer(text, settings).summary.caveats)
    assert caveat not in " ".join(answer(NOTCH).summary.caveats)


def test_a_fitted_p_replaces_the_steels_and_a_given_p_replaces_both():
    tests, settings = simulated_tests(30, np.random.default_rng(0), 250), replace(STEEL, nominal_stress=100)
    fitted, given = answer(NOTCH, settings, tests=tests), answer(NOTCH, replace(settings, p=400), tests=tests)
    assert fitted.numbers["p"] == given.numbers["fit"]["p"] == pytest.approx(250, rel=0.1)
    assert given.numbers["p"] == 400
    assert "calculated-tested" in [chart.name for chart in fitted.summary.all_charts]


def test_tests_of_specimens_ignore_the_part():
    tests = [Observation(204, cycles, Outcome.FAILURE) for cycles in (0.9e6, 1.3e6, 1.7e6)]
    settings = replace(STEEL, tests_of="specimens")
    other = answer("area,stress\n1,400\n", replace(settings, symmetry=4), tests=tests)
    assert answer(NOTCH, settings, tests=tests).numbers["p"] == other.numbers["p"] != 580


@pytest.mark.parametrize(
    ("text", "values", "field"),
    [
        ("volume,stress\n1,300\n", {"steel": "18g2a"}, "reference_volume"),
        (NOTCH, {"steel": "18g2a", "reference_volume": 5}, "reference_area"),
        (NOTCH, {"steel": "st3s", "fatigue_limit": 200}, "strength_coefficient"),
        (NOTCH, {"steel": "st3s", "modulus": 200}, "modulus"),
        (NOTCH, {"steel": "18g2a", "probability": 5}, "probability"),
        (NOTCH, {"fatigue_limit": 200}, "exponent"),
        (
            NOTCH,
            {"fatigue_limit": 200, "exponent": 8, "knee_cycles": 1e6, "runout_cycles": 5e6, "reference_area": 9},
            "p",
        ),
    ],
)
def test_wrong_settings_name_their_field(text, values, field):
    with pytest.raises(InputError) as refusal:
        answer(text, LifeSettings(**values))
    assert refusal.value.field == field


def test_tests_in_forces_are_refused():
    with pytest.raises(InputError, match="kN"):
        read_tests(b"force (kN),cycles,outcome\n12,50000,failure\n")


def test_the_classic_form_gives_63_per_cent_for_a_reference_specimen_at_its_scale():
    table = read_part_table(b"volume,stress\n50,300\n")
    numbers = weibull_classic(table, scale=100, threshold=200, shape=5, reference_volume=50).numbers
    assert numbers["failure_probability"] == pytest.approx(1 - np.exp(-1))
    assert numbers["load_factor"] == pytest.approx((200 + 100 * (-np.log(0.95)) ** 0.2) / 300)
    safe = weibull_classic(table, scale=100, threshold=300, shape=5, reference_volume=50)
    assert safe.summary.headline.startswith("No patch is at risk")


def test_a_life_past_the_reference_tests_is_called_extrapolated():
    assert answer("area,stress\n5,177").summary.headline.startswith("Extrapolated")
    assert "Extrapolated" not in answer(NOTCH).summary.headline


@pytest.mark.parametrize(("title", "warned"), [("area", True), ("area (m2)", False)])
def test_a_model_that_seems_to_be_in_metres_is_pointed_out(title, warned):
    caveats = answer(f"{title},stress\n2e-6,320\n1e-3,150").summary.caveats
    assert any("in metres" in caveat for caveat in caveats) == warned

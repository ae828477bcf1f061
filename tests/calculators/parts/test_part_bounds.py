"""The bounds of a part's life and of the measured β. How often they hold is in benchmarks/part_bounds.py."""

import json

import numpy as np
import pytest
from scipy.stats import norm

from analysis import InputError, Observation, Outcome
from analysis.curves import fit_curve
from analysis.parts import STEELS, Patches, part_life
from analysis.parts.bounds import bounds_by_quality, bounds_by_specimens
from campaigns.calculators.parts.notch import notch_factors
from campaigns.calculators.parts.origins import Inputs
from campaigns.calculators.parts.weakest_link import LifeSettings, read_part_table, supply_fitted_curve, weakest_link
from campaigns.cli import main

PART = b"area,stress\n2,320\n6,280\n20,240\n"


def specimens(each):
    rng = np.random.default_rng(each)
    return [
        Observation(s, 10 ** rng.normal(25.5 - 8 * np.log10(s), 0.12), Outcome.FAILURE)
        for s in (260, 300, 350, 400) * each
    ]


def numbers(tests, table=PART, **settings):
    inputs = Inputs({"reference_area": 10, **settings})
    curve_tests = supply_fitted_curve(inputs, tests, "tests.csv")
    return weakest_link(read_part_table(table), LifeSettings(**inputs.values), curve_tests=curve_tests).numbers


@pytest.mark.parametrize("notches", [1, 4])
def test_a_part_of_n_specimens_has_the_curves_own_bound_for_n_notches(notches):
    curve = fit_curve(specimens(4))
    bounds = bounds_by_specimens(Patches([notches / 2] * 2, [320] * 2), curve, runout_cycles=1e7)
    cycles = bounds.cycles(0.05, 0.9)
    assert cycles == pytest.approx(curve.life_bound(320, 0.05, 0.9, notches), rel=0.03)
    assert bounds.probability(cycles, 0.9) == pytest.approx(0.05, rel=0.01)


def test_with_nothing_uncertain_the_bound_is_the_life_itself():
    rng, curve = np.random.default_rng(0), STEELS["18g2a"].curve
    patches = Patches(rng.uniform(0, 1e-3, 5000), rng.uniform(100, 320, 5000))
    life = part_life(patches, curve, reference_size=1, p=580).cycles(0.05)
    assert bounds_by_quality(patches, curve, 580, runout_cycles=5e6).cycles(0.05, 0.9) == pytest.approx(life, rel=0.005)


def test_the_bound_falls_with_confidence_and_load_and_rises_with_tests():
    few = numbers(specimens(3), at_cycles=100_000)
    assert few["lower_bound"] < few["cycles"]
    assert few["probability_bound_at_cycles"] > few["probability_at_cycles"]
    for harder in ({"confidence": 0.99}, {"load_factor": 1.1}, {"probability": 0.01}, {"symmetry": 4}):
        assert numbers(specimens(3), **harder)["lower_bound"] < few["lower_bound"]
    many = numbers(specimens(15))
    assert few["lower_bound"] / few["cycles"] < many["lower_bound"] / many["cycles"]


def test_a_given_p_leaves_the_curves_uncertainty_and_published_constants_have_no_bound():
    given = numbers(specimens(3), p=300)
    assert 0.5 < given["lower_bound"] / given["cycles"] < 1
    assert "takes p as exact" in given["caveats"][-1]
    published = weakest_link(read_part_table(PART), LifeSettings(steel="18g2a")).numbers
    assert "no confidence bound" in published["lower_bound"]["not_estimable"]


def test_a_part_just_under_the_cut_off_is_not_promised_the_run_out_limit():
    found = numbers(specimens(3), b"area,stress\n100,195\n")
    assert "not_estimable" in found["cycles"]
    assert found["lower_bound"] < 1e7


def test_the_command_takes_strain_life_constants_from_tests(tmp_path, capsys):
    def stress_and_strain(cycles):
        stress = 1000 * (2 * cycles) ** -0.09
        return stress, stress / 200_000 + 0.5 * (2 * cycles) ** -0.6

    rows = [(*stress_and_strain(n), round(n * by)) for n in (500, 2000, 8000, 30_000) for by in (0.8, 1, 1.25)]
    tests, part = tmp_path / "tests.csv", tmp_path / "part.csv"
    tests.write_text(
        "stress,strain amplitude (%),cycles,outcome\n"
        + "".join(f"{s:.1f},{100 * e:.5f},{n},failure\n" for s, e, n in rows)
    )
    part.write_text(f"area,strain\n50,{stress_and_strain(5000)[1]}\n")
    command = ["weakest-link", str(part), "--curve-tests", str(tests), "--reference-area", "50", "--json"]
    assert main(command) == 2
    assert "--modulus" in capsys.readouterr().err
    assert not main([*command, "--modulus", "200000", "--probability", "0.5"])
    found = json.loads(capsys.readouterr().out)
    assert found["cycles"] == pytest.approx(5000, rel=0.05)
    assert 4000 < found["lower_bound"] < found["cycles"]


def test_the_interval_of_beta_is_exact_for_two_lognormal_limits():
    z = norm.ppf([0.05, 0.95])
    intervals = {"smooth_interval": list(400 * np.exp(0.03 * z)), "notched_interval": list(200 * np.exp(0.04 * z))}
    found = notch_factors(smooth_limit=400, notched_limit=200, **intervals).numbers["measured_interval"]
    assert [found["lower"], found["upper"]] == pytest.approx(2 * np.exp(0.05 * z))
    with pytest.raises(InputError, match="one below the limit"):
        notch_factors(smooth_limit=400, notched_limit=300, **intervals)

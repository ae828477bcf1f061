import numpy as np
import pytest

from analysis import NotEstimable
from analysis.curves import check_line, design_strength, fit_censored
from benchmarks import coverage_curves, simulated
from tests.support.lives import series


def test_a_straight_material_gets_the_censored_line_at_the_runout_count():
    answer = design_strength(series())
    assert (answer.basis, answer.cycles, answer.extrapolated) == ("line", 1e7, False)
    assert answer.lower_bound == fit_censored(series()).strength_bound(1e7, probability=0.1)


def test_runouts_at_a_real_limit_do_not_tilt_the_answer():
    tests = series(simulated.knee, n=200)
    assert check_line(tests).runouts_p < 0.001
    for cycles, basis in ((1e7, "limit"), (5e4, "local_line")):
        answer, truth = design_strength(tests, cycles=cycles), simulated.true_strength(simulated.knee, cycles, 0.1)
        assert answer.basis == basis
        assert answer.strength == pytest.approx(truth, rel=0.025)
        assert fit_censored(tests).strength(cycles, probability=0.1) != pytest.approx(truth, rel=0.04)


def test_a_limit_is_not_extended_beyond_the_runouts():
    with pytest.raises(NotEstimable, match="cannot tell whether"):
        design_strength(series(simulated.knee), cycles=1e8)


def test_a_bend_narrows_the_line_to_the_nearest_levels():
    answer = design_strength(series(simulated.gentle_bend, n=300), cycles=8e4)
    assert answer.basis == "local_line"
    assert answer.stress_range[0] > 315
    assert answer.strength == pytest.approx(simulated.true_strength(simulated.gentle_bend, 8e4, 0.1), rel=0.015)


def test_extrapolation_is_flagged_and_far_out_refused():
    tests = series(limit=np.inf)
    assert not design_strength(tests).extrapolated
    assert design_strength(tests, cycles=2e8).extrapolated
    assert design_strength(tests, cycles=1e4).extrapolated
    with pytest.raises(NotEstimable, match="100 times outside"):
        design_strength(tests, cycles=1e12)


def test_the_recommended_bound_holds_across_materials():
    """Of 200 answers, 85 % is more than two standard errors under the stated 90 %."""
    shares = coverage_curves.repeated(coverage_curves.recommended_strength_checks, 15, campaigns=20)
    assert np.mean(list(shares.values())) > 0.85

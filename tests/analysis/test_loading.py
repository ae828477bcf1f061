import pytest

from analysis import InputError, Observation
from analysis.loading import load_cycle, nearest_setting
from analysis.plausibility import typical_life


@pytest.mark.parametrize(("level", "convention"), [(400, "maximum"), (180, "amplitude"), (360, "range")])
def test_one_cycle_under_each_convention(level, convention):
    """By hand: a maximum of 400 at R = 0.1 has a minimum of 40."""
    cycle = load_cycle(level, convention, 0.1)
    assert (cycle.maximum, cycle.minimum, cycle.amplitude, cycle.mean) == pytest.approx((400, 40, 180, 220))


def test_a_compressive_cycle_peaks_at_its_minimum():
    cycle = load_cycle(90, "amplitude", 10)
    assert (cycle.maximum, cycle.minimum, cycle.peak) == pytest.approx((-20, -200, 200))


@pytest.mark.parametrize(("convention", "ratio"), [("amplitude", 1), ("maximum", 10)])
def test_an_impossible_ratio_is_refused(convention, ratio):
    with pytest.raises(InputError, match="R = 1"):
        load_cycle(100, convention, ratio)


def test_a_setting_has_no_binary_noise():
    assert [nearest_setting(load, 0.1) for load in (0.31, 8.4823, 1.24)] == [0.3, 8.5, 1.2]


def test_the_typical_life_is_read_off_the_line_but_not_far_beyond_it():
    """The failures lie exactly on N = 1e6 (S/300)^-8."""
    failures = [Observation(stress, 1e6 * (stress / 300) ** -8, "failure") for stress in (300, 350, 400)]
    assert typical_life(failures, 375) == pytest.approx(1e6 * 1.25**-8)
    assert typical_life(failures, 600) is None
    assert typical_life(failures[:2], 325) is None

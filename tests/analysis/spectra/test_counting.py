from collections import Counter

import numpy as np
import pytest
import rainflow
from pylife.stress.rainflow import FourPointDetector, LoopValueRecorder

from analysis import InputError
from analysis.spectra.counting import count_cycles
from analysis.spectra.spectrum import in_classes

ASTM_EXAMPLE = [-2, 1, -3, 5, -1, 3, -4, 4, -2]
RANDOM = np.random.default_rng(7)
HISTORIES = {
    "noise": RANDOM.normal(size=30_000),
    "a coarse converter, with ties and plateaus": RANDOM.integers(-3, 4, 30_000).astype(float),
    "a drifting walk": np.cumsum(RANDOM.normal(0.05, 1, 30_000)),
    "blocks": np.concatenate([np.tile([a, -a], 3000) for a in (2.0, 5.0, 1.0, 5.0, 3.0)]),
    "a ring-down": (-1.0) ** np.arange(9000) * np.linspace(9, 1, 9000),
}


def tally(ranges, means, counts):
    found = Counter()
    for size, mean, count in zip(ranges, means, counts, strict=True):
        found[round(float(size), 9), round(float(mean), 9)] += count
    return found


def counted(parts, **options):
    cycles = count_cycles(parts, **options)
    return tally(cycles.ranges, cycles.means, cycles.counts)


def test_the_example_of_astm_e1049():
    """Figure 6 of the standard."""
    cycles = count_cycles([ASTM_EXAMPLE])
    by_range = tally(cycles.ranges, 0 * cycles.means, cycles.counts)
    assert by_range == {(3, 0): 0.5, (4, 0): 1.5, (6, 0): 0.5, (8, 0): 1, (9, 0): 0.5}


def test_a_history_that_repeats_has_whole_cycles():
    """Figure 7 of the standard: the ranges 3, 4, 7 and 9, once each."""
    assert counted([ASTM_EXAMPLE], repeats=True) == {(3, -0.5): 1, (4, 1): 1, (7, 0.5): 1, (9, 0.5): 1}


@pytest.mark.parametrize("name", HISTORIES)
def test_a_long_history_in_parts_counts_as_in_pylife_and_in_the_rainflow_package(name):
    history = HISTORIES[name]
    found = counted(np.split(history, [1, 5000, 5001, 8000]))
    assert found == tally(*zip(*(cycle[:3] for cycle in rainflow.extract_cycles(history.tolist())), strict=True))
    detector = FourPointDetector(recorder=LoopValueRecorder()).process(history)
    rest, closed = np.asarray(detector.residuals), detector.recorder
    first, second = np.r_[closed.values_from, rest[:-1]], np.r_[closed.values_to, rest[1:]]
    counts = np.r_[np.ones(len(closed.values_from)), np.full(len(rest) - 1, 0.5)] * (first != second)
    assert found == +tally(abs(first - second), (first + second) / 2, counts)


def test_repeating_is_what_one_more_pass_adds():
    history = HISTORIES["noise"][:9000]
    assert counted([history], repeats=True) == counted([history] * 3) - counted([history] * 2)


@pytest.mark.parametrize("history", [[1, 4], [1, 1, 2, 4, 4]])
def test_one_slope_is_a_half_cycle(history):
    assert counted([history]) == {(3, 2.5): 0.5}


@pytest.mark.parametrize(("history", "cause"), [([], "empty"), ([2, 2, 2], "constant"), ([1, np.nan, 2], "Sample 2")])
def test_what_has_no_cycles_is_refused(history, cause):
    with pytest.raises(InputError, match=cause):
        count_cycles([history])


@pytest.mark.parametrize(("classes", "slope", "tolerance"), [(64, 3, 0.005), (64, 12, 0.005), (8, 5, 1e-9)])
def test_classes_keep_the_peak_the_count_and_the_damage(classes, slope, tolerance):
    cycles = count_cycles([HISTORIES["noise"]])
    levels, counts, _ = in_classes(cycles.ranges, cycles.counts, cycles.means, classes)
    assert (levels[0], counts.sum()) == (cycles.ranges.max(), cycles.counts.sum())
    assert counts @ levels**slope == pytest.approx(cycles.counts @ cycles.ranges**slope, rel=tolerance)

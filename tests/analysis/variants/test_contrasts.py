"""On normal draws, whose intervals are known from tables."""

import numpy as np
import pytest
from scipy.stats import norm, studentized_range

from analysis.variants.contrasts import Contrasts
from analysis.variants.planning import chance_to_show, specimens_to_show

DRAWS = 40_000
GRID = {f"{t}{s}": {"treatment": t, "surface": s} for t in "AB" for s in "xy"}


def normal(means, sd=0.01):
    noise = np.random.default_rng(0).standard_normal((len(means), DRAWS)) * np.reshape(sd, (-1, 1))
    values = {name: mean + own for (name, mean), own in zip(means.items(), noise, strict=True)}
    return Contrasts(values, np.full(DRAWS, 1 / DRAWS), 0.9)


def test_a_ratio_has_the_normal_interval():
    found = normal({"a": 2, "b": 2.1}).ratio("b")
    half = norm.ppf(0.95) * 0.01 * 2**0.5
    assert np.log10([found.lower, found.ratio, found.upper]) == pytest.approx([0.1 - half, 0.1, 0.1 + half], abs=5e-4)


@pytest.mark.parametrize("count", [2, 5])
@pytest.mark.parametrize(("share", "apart"), [(0.96, False), (1.04, True)])
def test_neighbours_are_told_apart_at_tukeys_distance(count, share, apart):
    gap = share * 0.01 * studentized_range.ppf(0.9, count, np.inf)
    ranking = normal({"a": 2, "b": 2 + gap, **{f"far{n}": 3 + n for n in range(count - 2)}}).ranking()
    assert ranking.order[-2:] == ["b", "a"]
    assert (ranking.not_apart["a"], ranking.not_apart["b"]) == (([], []) if apart else (["b"], ["a"]))
    assert not ranking.settled


@pytest.mark.parametrize(("share", "settled"), [(0.95, False), (1.05, True)])
def test_a_ranking_is_settled_at_a_tenth_of_the_risk(share, settled):
    assert normal({"a": 2, "b": 2 + share * norm.ppf(0.995) * 0.01 * 2**0.5}).ranking().settled is settled


def test_the_vaguer_of_two_close_variants_needs_the_next_specimen():
    contrasts = normal({"a": 2, "b": 2.01, "far": 3}, sd=[0.01, 0.02, 0.05])
    needs = contrasts.needs(contrasts.ranking().order, dict.fromkeys(contrasts.values, 8))
    assert needs["b"] > needs["a"] > needs["far"]


@pytest.mark.parametrize(("together", "depends"), [(0.3, False), (0.4, True)])
def test_each_factor_has_its_effect(together, depends):
    treatment, surface = normal({"Ax": 0, "Ay": 0.1, "Bx": 0.2, "By": together}).effects(GRID)
    assert (treatment.factor, treatment.base, treatment.level) == ("treatment", "A", "B")
    assert np.log10(treatment.mean.ratio) == pytest.approx((0.2 + together - 0.1) / 2, abs=1e-3)
    assert np.log10(surface.mean.ratio) == pytest.approx((0.1 + together - 0.2) / 2, abs=1e-3)
    assert [others for others, _ in surface.given] == [{"treatment": "A"}, {"treatment": "B"}]
    assert treatment.depends is surface.depends is depends


def test_a_missing_combination_leaves_the_dependence_open():
    assert [effect.depends for effect in normal({"Ax": 0, "Ay": 0.1, "Bx": 0.2}).effects(GRID)] == [None, None]


def test_one_level_takes_the_sizes_of_students_test():
    """Cohen 1988, table 2.4.1: at a two-sided 5 % and a power of 80 %, 17 for d = 1 and 64 for d = 0.5."""
    sd = np.log1p(0.05**2) ** 0.5
    assert [specimens_to_show(np.expm1(d * sd), 0.05, 2, 0.95, 0.8, design="level") for d in (1, 0.5)] == [17, 64]


def test_more_variants_lower_the_chance():
    assert chance_to_show(10, 0.1, 0.05, 4, 0.9, design="curve") < chance_to_show(10, 0.1, 0.05, 2, 0.9, design="curve")

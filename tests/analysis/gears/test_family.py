import random
from dataclasses import replace

import numpy as np
import pytest
from scipy import optimize, stats

from analysis import NotEstimable, Observation, Outcome
from analysis.gears.family import analytical_family, graphical_family
from analysis.gears.likelihood import gear_strength
from benchmarks.limit_gears import LEVELS, SHARES, STEELS
from tests.support.cases import case_observations, needs_cases

LIVES = {600: [9e5, 1.6e6, 3.5e6], 800: [1e5, 1.5e5, 2.6e5, 3e5], 1000: [3e4, 3.6e4, 5e4]}
BROKEN = [Observation(s, n, Outcome.FAILURE) for s, lives in LIVES.items() for n in lives]
X, Y = np.log10(list(LIVES)), [np.log10(lives) for lives in LIVES.values()]


def cut(lg_lives):
    slope, intercept = np.polyfit(X, lg_lives, 1)
    return 10 ** ((np.log10(3e6) - intercept) / slope)


def simulated(steel, times=1, seed=0):
    generator = np.random.default_rng(seed)
    return [STEELS[steel].test(level, generator) for level in np.repeat(LEVELS, SHARES[0]).tolist() * times]


@pytest.mark.parametrize("probability", [0.5, 0.01, 0.2])
def test_the_analytical_family_agrees_with_polyfit(probability):
    on_line = np.polyval(np.polyfit(X, [y.mean() for y in Y], 1), X)
    expected = cut(on_line + stats.norm.ppf(probability) * np.array([y.std(ddof=1) for y in Y]))
    assert analytical_family(BROKEN).strength(probability=probability) == pytest.approx(expected)


@pytest.mark.parametrize(("paper", "law"), [("lognormal", stats.norm), ("weibull", stats.gumbel_l)])
def test_the_graphical_family_counts_run_outs_after_a_late_failure(paper, law):
    lines = [np.polyfit(law.ppf((np.arange(len(y)) + 0.5) / n), y, 1) for y, n in zip(Y, (5, 4, 3), strict=True)]
    family = graphical_family(BROKEN + [Observation(600, 3e6, Outcome.RUNOUT)] * 2, distribution=paper)
    assert family.strength(probability=0.01) == pytest.approx(cut([np.polyval(line, law.ppf(0.01)) for line in lines]))


@needs_cases
def test_both_families_agree_with_an_independent_calculation_on_sixty_pairs():
    tests = case_observations("gear_simulated_60")
    found = [f(tests).strength(probability=p) for f in (analytical_family, graphical_family) for p in (0.5, 0.01)]
    assert found == pytest.approx([560.46, 383.9856, 562.9993, 501.0477], rel=1e-6)


def test_levels_left_out_are_named():
    family = analytical_family([*BROKEN, Observation(600, 3e6, Outcome.RUNOUT), Observation(900, 5e4, Outcome.FAILURE)])
    assert [(o.stress, o.reason) for o in family.left_out] == [(600, "1 of 4 did not break"), (900, "only 1 failure")]


def test_an_early_suspension_gives_up_its_rank():
    # Johnson's ranks of three failures after a suspension are 1.25, 2.5 and 3.75.
    level = graphical_family([*BROKEN, Observation(600, 1e3, Outcome.SUSPENDED)]).levels[0]
    assert level.paper_points[1] == pytest.approx([0.75 / 4, 2 / 4, 3.25 / 4])


@pytest.mark.parametrize("family", [analytical_family, graphical_family])
def test_one_level_or_a_rising_line_is_refused(family):
    with pytest.raises(NotEstimable, match="two or more"):
        family(BROKEN[:4])
    with pytest.raises(NotEstimable, match="implausible"):
        family([replace(o, stress=1600 - o.stress) for o in BROKEN]).strength()


def test_unit_and_order_do_not_matter():
    tests = simulated("scatter triples")
    other = [replace(o, stress=o.stress / 1000) for o in random.Random(0).sample(tests, len(tests))]
    for find in (lambda t: gear_strength(t).lower_bound, lambda t: graphical_family(t).strength(probability=0.01)):
        assert find(other) == pytest.approx(find(tests) / 1000)


def test_with_many_pairs_the_likelihood_fit_agrees_with_a_direct_search_by_scipy():
    tests = simulated("scatter triples", times=40)
    x, y, broke = np.array([(np.log10(1150 / o.stress), np.log10(o.cycles), o.failed) for o in tests]).T

    def misfit(p):
        law = stats.norm(p[0] + p[1] * x, p[2] + p[3] * x)
        return -np.where(broke, law.logpdf(y), law.logsf(y)).sum()

    a, b, c, d = optimize.minimize(misfit, [4.4, 7.6, 0.1, 0.6], method="Nelder-Mead", tol=1e-6).x
    z, found = stats.norm.ppf(0.01), gear_strength(tests)
    assert found.exponent == pytest.approx(b + z * d, rel=2e-3)
    assert found.strength == pytest.approx(1150 / 10 ** ((np.log10(3e6) - a - z * c) / (b + z * d)), rel=2e-3)


def test_the_bound_mostly_holds_where_the_scatter_triples():
    truth = STEELS["scatter triples"].strength(0.01)
    held = [gear_strength(simulated("scatter triples", seed=seed)).lower_bound <= truth for seed in range(60)]
    assert np.mean(held) >= 0.8

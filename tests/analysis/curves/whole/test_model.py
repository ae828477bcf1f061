"""The model's parts against SciPy's distributions, root finder and quadrature."""

import numpy as np
import pytest
from scipy import integrate, optimize, stats

from analysis import Observation
from analysis.curves.whole import sampling
from analysis.curves.whole.curve import points_of
from analysis.curves.whole.points import Likelihood
from analysis.curves.whole.shapes import LAWS, Shapes, z_of

CURVES = {
    "knee": (2.5, 6.0, 1 / 8, 0.05, 0.02, 0.02, 1.7, 0.0),
    "steepening": (2.7, 4.5, 1 / 6, 0.3, -0.05, 0.03, 0.8, 0.0),
    "fanning": (2.5, 6.0, 1 / 8, 1.0, 1 / 8, 0.03, 1.0, 0.2),
}
UNIT_LAWS = {"lognormal": stats.norm, "weibull": stats.gumbel_l(np.euler_gamma * 6**0.5 / np.pi, 6**0.5 / np.pi)}


def broken(parameters, law, stress, cycles, notches=1):
    """The formula of the manual, written out."""
    a, knee, b, r, v, sigma, rho, c = parameters
    x, u = np.log10(stress) - a, np.log10(cycles) - knee
    blend = -v * np.log(np.exp(-(x + b * u) / v) + np.exp(-(x + r * b * u) / rho / v))
    return 1 - UNIT_LAWS[law].sf(blend / max(sigma + c * b * u, sigma / 4)) ** notches


@pytest.mark.parametrize("parameters", CURVES.values(), ids=CURVES)
@pytest.mark.parametrize("law", LAWS)
def test_strength_life_and_likelihood_follow_from_one_probability(parameters, law):
    shapes, z = Shapes(*np.array(parameters)[:, None]), z_of(law, 0.1, 2)
    levels = []
    for cycles in (1e4, 3e5, 5e6):
        levels.append(stress := optimize.brentq(lambda s, n=cycles: broken(parameters, law, s, n, 2) - 0.1, 60, 2000))
        assert 10 ** shapes.lg_strength(np.log10(cycles), z)[0] == pytest.approx(stress)
        assert 10 ** shapes.lg_life(np.log10(stress), z)[0] == pytest.approx(cycles, rel=1e-5)

    def share(stress, cycles, notches=1):
        return broken(parameters, law, stress, cycles, notches)

    high, middle, low = levels
    tests = [
        Observation(high, 1e4, "failure"),
        Observation(middle, 3e5, "failure", notches=2),
        Observation(middle, 6e5, "failure", intact_cycles=2e5),
        Observation(low, 1e7, "runout", notches=2),
        Observation(low + 9, 2e6, "failure", survived_stress=low),
    ]
    h = 1e-5
    chances = [
        (share(high, 1e4 * 10**h) - share(high, 1e4 / 10**h)) / (2 * h),
        (share(middle, 3e5 * 10**h, 2) - share(middle, 3e5 / 10**h, 2)) / (2 * h) / 2,
        share(middle, 6e5) - share(middle, 2e5),
        1 - share(low, 1e7, 2),
        share(low + 9, 1e7) - share(low, 1e7),
    ]
    for rough, within in ((False, 1e-5), (True, 1e-3)):
        found = Likelihood(points_of(tests, 1e7)[1], rough=rough)(shapes)[LAWS.index(law), 0]
        assert found == pytest.approx(np.log(chances).sum(), abs=within)


def integrated(log_density, starts):
    start = sampling.Mixture(
        np.full(len(starts), 1 / len(starts)), np.array(starts, float), 2 * np.array([np.eye(2)] * len(starts))
    )
    draws = sampling.Draws(sampling.located(log_density, start, 500)[0])
    points = draws.more(1000)
    draws.refit(log_density(points))
    points = np.concatenate([points, draws.more(3000)], axis=1)
    return points, np.exp(log_density(points) + draws.log_volumes)


def test_the_draws_find_two_peaks_that_are_ten_thousand_times_narrower_than_the_start():
    peaks = [stats.multivariate_normal(centre, 4e-8) for centre in ([-3, 1], [4, 0])]

    def log_density(point):
        return np.logaddexp(np.log(0.3) + peaks[0].logpdf(point.T), np.log(0.7) + peaks[1].logpdf(point.T))

    points, weights = integrated(log_density, [[-4, 0], [5, 1]])
    assert [weights[points[0] < 0].sum(), weights[points[0] > 0].sum()] == pytest.approx([0.3, 0.7], rel=0.01)


def test_the_draws_integrate_a_bent_density_from_a_poor_start():
    def log_density(point):
        return -0.5 * ((point[0] - 3) / 0.2) ** 2 - 0.5 * ((point[1] - (point[0] - 3) ** 2) / 0.05) ** 2

    points, weights = integrated(log_density, [[0, 0]])
    assert weights.sum() == pytest.approx(
        integrate.dblquad(lambda y, x: np.exp(log_density((x, y))), 2, 4, -0.5, 1.5)[0], rel=0.01
    )
    assert points @ weights / weights.sum() == pytest.approx([3, 0.04], abs=0.003)

import numpy as np
import pytest
from scipy import optimize, stats

from analysis import InputError
from analysis.kernel import fit_batch

LAWS = {"lognormal": stats.norm, "weibull": stats.gumbel_l}
X = np.resize([2.5, 2.55, 2.6, 2.7], 24)


def batch(sets):
    y = 6 - 8 * (X - 2.5) + np.random.default_rng(0).normal(0, 0.2, (sets, len(X)))
    return np.minimum(y, 6), y < 6


@pytest.mark.parametrize("distribution", LAWS)
def test_each_set_agrees_with_scipys_general_optimiser(distribution):
    y, broke = batch(40)
    fit, law = fit_batch(y, [X], broken=broke, survived=~broke, distribution=distribution), LAWS[distribution]
    assert fit.converged.all()
    for i in (0, 39):

        def loss(p, i=i):
            model = (y[i], p[0] + p[1] * (X - 2.6), np.exp(p[2]))
            return -np.where(broke[i], law.logpdf(*model), law.logsf(*model)).sum()

        best = optimize.minimize(loss, [5.2, -8, -1.5], jac="3-point", tol=1e-9)
        assert fit.log_likelihood[i] == pytest.approx(-best.fun, abs=1e-8)
        ours = fit.intercept[i] + 2.6 * fit.slopes[i, 0], fit.slopes[i, 0], np.log(fit.scale[i])
        assert ours == pytest.approx(best.x, rel=1e-5)


def test_weights_stand_for_repeated_rows_and_for_padding():
    weighted = fit_batch([1, 2, 2.5, 3, 99], broken=[1, 2, 1, 0, 0], survived=[0, 0, 1, 3, 0])
    repeated = fit_batch([1, 2, 2, 2.5, 2.5, 3, 3, 3], broken=[1] * 4 + [0] * 4, survived=[0] * 4 + [1] * 4)
    assert weighted.intercept == pytest.approx(repeated.intercept, rel=1e-9)
    assert weighted.scale == pytest.approx(repeated.scale, rel=1e-9)


@pytest.mark.parametrize("distribution", LAWS)
def test_a_set_without_a_maximum_is_flagged_and_leaves_the_others_alone(distribution):
    y, broke = batch(4)
    broke[0], broke[1] = False, X == 2.7
    y[2], broke[2] = 30 - 9 * X, True
    fit = fit_batch(y, [X], broken=broke, survived=~broke, distribution=distribution)
    alone = fit_batch(y[3], [X], broken=broke[3], survived=~broke[3], distribution=distribution)
    assert fit.converged.tolist() == [False, False, False, True]
    assert np.isnan(fit.intercept[:3]).all()
    assert fit.slopes[3] == pytest.approx(alone.slopes[0])


def test_a_wild_life_among_thousands_does_not_stall_the_weibull_fit():
    y = np.append(np.random.default_rng(1).normal(5, 0.01, 5000), 12)
    fit = fit_batch(y, broken=1, survived=0, distribution="weibull")
    assert (fit.intercept[0], fit.scale[0]) == pytest.approx(stats.gumbel_l.fit(y), rel=1e-6)


def test_an_unknown_distribution_is_named():
    with pytest.raises(InputError, match="gamma"):
        fit_batch([1, 2], broken=1, survived=0, distribution="gamma")

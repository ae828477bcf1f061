import numpy as np
import pytest
from scipy import integrate, stats

from analysis.kernel import covariate_bound, deviate, fit_batch, quantile_bound, scale_bound, slope_bound
from benchmarks import coverage_curves

X = np.resize([2.5, 2.6, 2.7], 12)
Y = 26 - 8 * X + np.random.default_rng(0).normal(0, 0.2, 12)


@pytest.mark.parametrize("confidence", [0.05, 0.5, 0.9, 0.999])
def test_complete_normal_data_get_scipys_exact_bounds(confidence):
    fit, line = fit_batch(Y, [X], broken=1, survived=0), stats.linregress(X, Y)
    s = line.stderr * np.sqrt(12 * X.var())
    h = np.sqrt(1 / 12 + (2.52 - X.mean()) ** 2 / (12 * X.var()))
    life = line.intercept + 2.52 * line.slope - s * h * stats.nct.ppf(confidence, 10, stats.norm.ppf(0.9) / h)
    assert quantile_bound(fit, [2.52], probability=0.1, confidence=confidence) == pytest.approx(life, abs=1e-6)
    assert covariate_bound(fit, life, probability=0.1, confidence=confidence) == pytest.approx(2.52, abs=1e-6)
    slope = line.slope - line.stderr * stats.t.ppf(confidence, 10)
    assert slope_bound(fit, confidence=confidence) == pytest.approx(slope, abs=1e-6)
    assert scale_bound(fit, confidence=confidence) == pytest.approx(s * np.sqrt(10 / stats.chi2.ppf(confidence, 10)))


def test_the_modified_root_is_close_to_the_exact_bound(monkeypatch):
    fit = fit_batch(Y, [X], broken=1, survived=0)
    exact = quantile_bound(fit, [2.5], probability=0.01, confidence=[0.1, 0.9])
    monkeypatch.setattr(deviate, "MOST_EXACT_ROWS", 0)
    approximate = quantile_bound(fit, [2.5], probability=0.01, confidence=[0.1, 0.9])
    assert 0 < np.abs(approximate - exact).max() < 0.03 * np.ptp(exact)


def test_a_weibull_bound_has_the_confidence_of_lawless_exact_conditional_method():
    y = -np.random.default_rng(2).gumbel(size=15)
    bound = quantile_bound(fit_batch(y, broken=1, survived=0, distribution="weibull"), probability=0.1, confidence=0.9)
    # Lawless (1978): given 1/σ = t, the sum of exp(t (y − μ)) is gamma-distributed.
    t = np.linspace(0.01, 5, 2000)[:, None]
    density = t[:, 0] ** 13 * np.exp((t * y).sum(1)) / np.exp(t * y).sum(1) ** 15
    above = stats.gamma.cdf(-np.log(0.9) * np.exp(t * (y - bound)).sum(1), 15)
    assert integrate.trapezoid(density * above) / integrate.trapezoid(density) == pytest.approx(0.9, abs=0.004)


def test_an_uncertain_slope_gives_no_strength_bound():
    fit = fit_batch([5.0, 5.6, 4.9, 5.4], [[2.5, 2.5, 2.6, 2.6]], broken=1, survived=0)
    assert np.isnan(covariate_bound(fit, 5.5, probability=0.1, confidence=0.9)).all()


@pytest.mark.parametrize("part", [coverage_curves.one_level, coverage_curves.lines])
def test_bounds_keep_their_confidence_with_15_specimens(part):
    """Of 600 campaigns, 86 % is three standard errors under the stated 90 %."""
    shares = np.array(list(part(15, campaigns=600).values()))
    assert shares.min() > 0.86
    assert 0.89 < shares.mean() < 0.925

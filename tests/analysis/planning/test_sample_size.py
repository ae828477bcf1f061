"""Checked against the textbook formulas, evaluated by scipy.stats with a plain search."""

import math
from itertools import count

import pytest
from scipy import stats

from analysis import InputError
from analysis.planning import precision, sample_sizes

WISH = {"variation": 0.08, "mean_error": 0.03, "sd_error": 0.3, "alpha": 0.05, "beta": 0.1}


@pytest.mark.parametrize("wish", [(0.08, 0.03, 0.3, 0.05, 0.1), (0.2, 0.05, 0.5, 0.1, 0.05), (0.01, 0.05, 2, 0.1, 0.5)])
def test_sizes_follow_the_formulas(wish):
    variation, mean_error, sd_error, alpha, beta = wish
    z = stats.norm.ppf(1 - alpha / 2)
    comparison = (variation * (z + stats.norm.ppf(1 - beta)) / mean_error) ** 2

    def for_sd(lower):
        ratios = ((n, stats.chi2.ppf(1 - alpha / 2, n - 1) / stats.chi2.ppf(lower, n - 1)) for n in count(2))
        return next(n for n, ratio in ratios if ratio <= (1 + sd_error) ** 2)

    sizes = sample_sizes(**dict(zip(WISH, wish, strict=True)))
    assert sizes.mean == math.ceil((variation * z / mean_error) ** 2)
    assert sizes.curve == math.ceil(2 * (variation * z / mean_error) ** 2)
    assert (sizes.comparison_mean, sizes.comparison_mean_each) == (math.ceil(comparison), math.ceil(2 * comparison))
    assert (sizes.sd, sizes.comparison_sd) == (for_sd(0.5), for_sd(beta))
    assert sizes.required == max(sizes.mean, sizes.sd)
    assert sizes.mean_student == next(
        n for n in count(2) if variation * stats.t.ppf(1 - alpha / 2, n - 1) / n**0.5 <= mean_error
    )


@pytest.mark.parametrize("specimens", [2, 12, 5000])
def test_what_specimens_buy_needs_exactly_those_specimens(specimens):
    bought = precision(specimens, variation=0.08)
    sizes = sample_sizes(variation=0.08, mean_error=bought.mean_error, sd_error=bought.sd_error)
    assert (sizes.mean, sizes.sd) == (specimens, specimens)


@pytest.mark.parametrize(
    ("field", "value"),
    [
        ("mean_error", 0),
        ("mean_error", 3),
        ("mean_error", 1e-300),
        ("sd_error", 1e-9),
        ("variation", math.nan),
        ("alpha", 1),
        ("alpha", 0.95),
        ("beta", 0),
        ("parameters", 0),
    ],
)
def test_an_impossible_wish_names_its_field(field, value):
    with pytest.raises(InputError) as error:
        sample_sizes(**WISH | {field: value})
    assert error.value.field == field

"""How many specimens a precision needs, and what a number of specimens buys."""

from typing import NamedTuple

import numpy as np

from analysis.messages import Joined, Message, Number, Plural
from analysis.plain import plain
from analysis.planning import Precision, precision, sample_sizes
from analysis.planning.sample_size import MOST_SPECIMENS
from analysis.wording import exact, percent
from campaigns.calculators.planning.staircase_size import staircase_size
from campaigns.presentation import Answer, Axis, Chart, Fact, Section, Series, Summary, Table

PURPOSES = {
    "required": Message("sample_size.purpose.required", "A mean and its standard deviation"),
    "mean": Message("sample_size.purpose.mean", "A mean"),
    "limit": Message("planning.aim_fatigue_limit", "The fatigue limit"),
    "curve": Message("sample_size.purpose.curve", "An S-N curve"),
    "comparison_mean_each": Message("sample_size.purpose.change", "A new process against the old, testing each"),
}
"""All but the limit are fields of `SampleSizes`."""
ASSUMPTIONS = (
    Message(
        "sample_size.assumes_normal",
        "The figures hold for normal scatter and specimens that all break. For lives, the variation and the errors "
        "are those of lg N: 3 % of lg N = 6 is a factor of 1.5 in life.",
    ),
    Message(
        "sample_size.staircase_needs_more",
        "A test that only tells broke from survived, such as a staircase, needs more. Rehearse it to see how many.",
    ),
    Message("sample_size.order_spares", "Order spare specimens for invalid tests."),
)


def sample_size_answer(
    *,
    variation: float,
    purpose: str = "required",
    mean_error: float = 0.03,
    sd_error: float = 0.3,
    alpha: float = 0.05,
    beta: float = 0.1,
    parameters: int = 2,
) -> Answer:
    sizes = sample_sizes(
        variation=variation, mean_error=mean_error, sd_error=sd_error, alpha=alpha, beta=beta, parameters=parameters
    )
    curve = _precision_curve(sizes.required, variation, alpha, beta, parameters)
    numbers = plain(sizes) | {"precision": plain(curve)}
    if purpose == "limit":
        specimens, summary = staircase_size(variation, mean_error)
        return Answer(numbers | {"specimens": specimens}, summary)
    n, mean, sd = getattr(sizes, purpose), percent(mean_error), percent(sd_error)
    others = [
        *((label, exact(getattr(sizes, key))) for key, label in PURPOSES.items() if key not in (purpose, "limit")),
        (Message("sample_size.student_mean", "A mean, by Student's t"), exact(sizes.mean_student)),
        (
            Message("sample_size.detect_mean", "A change of {mean} in the mean, against a known reference", mean=mean),
            exact(sizes.comparison_mean),
        ),
        (
            Message(
                "sample_size.detect_sd", "A change of {sd} in the standard deviation, against a known reference", sd=sd
            ),
            exact(sizes.comparison_sd),
        ),
    ]
    risks = _risks(alpha, beta)
    summary = Summary(
        headline=_needed(purpose, n, mean, sd),
        detail=risks if purpose == "comparison_mean_each" else _basis(variation, alpha),
        sections=[
            Section(
                Message("section.other_aims", "For other aims"),
                [risks],
                tables=[Table("", ["", Message("sample_size.specimens", "Specimens")], others)],
                charts=_charts(
                    curve, precision(sizes.required, variation=variation, alpha=alpha), mean_error, sd_error
                ),
            )
        ],
        caveats=[
            *(_student_caveat(n, sizes.mean_student) if purpose in ("required", "mean") else []),
            ASSUMPTIONS[0],
            ASSUMPTIONS[-1],
        ],
    )
    return Answer(numbers | {"specimens": n}, summary)


def _needed(purpose: str, n: int, mean: str, sd: str) -> str:
    return {
        "required": Plural(
            "sample_size.needed",
            "Test {n} specimen to know the mean within ±{mean} and the standard deviation within ±{sd}.",
            "Test {n} specimens to know the mean within ±{mean} and the standard deviation within ±{sd}.",
            n,
            mean=mean,
            sd=sd,
        ),
        "mean": Plural(
            "sample_size.needed_for_mean",
            "Test {n} specimen to know the mean within ±{mean}.",
            "Test {n} specimens to know the mean within ±{mean}.",
            n,
            mean=mean,
        ),
        "curve": Plural(
            "sample_size.needed_for_curve",
            "Test {n} specimen to know the S-N curve within ±{mean}.",
            "Test {n} specimens to know the S-N curve within ±{mean}.",
            n,
            mean=mean,
        ),
        "comparison_mean_each": Plural(
            "sample_size.needed_for_change",
            "Test {n} specimen of each process to detect a change of {mean} in the mean.",
            "Test {n} specimens of each process to detect a change of {mean} in the mean.",
            n,
            mean=mean,
        ),
    }[purpose]


def precision_answer(
    *, specimens: int, variation: float, alpha: float = 0.05, beta: float = 0.1, parameters: int = 2
) -> Answer:
    bought = precision(specimens, variation=variation, alpha=alpha, beta=beta, parameters=parameters)
    curve = _precision_curve(specimens, variation, alpha, beta, parameters)
    mean, sd = percent(bought.mean_error, 2), percent(bought.sd_error, 2)
    comparisons = [
        (
            Message("sample_size.change_of_mean", "The mean, against a known reference"),
            percent(bought.comparison_mean, 2),
        ),
        (
            Message(
                "sample_size.change_of_both",
                "The mean, with {specimens} of the old process too",
                specimens=exact(specimens),
            ),
            percent(bought.comparison_mean_each, 2),
        ),
        (
            Message("sample_size.change_of_sd", "The standard deviation, against a known reference"),
            percent(bought.comparison_sd, 2),
        ),
    ]
    columns = (
        Message("sample_size.change_of", "Of"),
        Message("sample_size.smallest_change", "Smallest detectable change"),
    )
    summary = Summary(
        headline=Plural(
            "sample_size.bought",
            "{n} specimen give the mean within ±{mean} and the standard deviation within ±{sd}.",
            "{n} specimens give the mean within ±{mean} and the standard deviation within ±{sd}.",
            specimens,
            mean=mean,
            sd=sd,
        ),
        detail=_basis(variation, alpha),
        facts=[
            Fact(
                Message("sample_size.mean", "Mean"),
                Number(f"±{mean}"),
                Message(
                    "sample_size.error_by_student",
                    "±{error} by Student's t",
                    error=percent(bought.mean_error_student, 2),
                ),
            ),
            Fact(
                Message("sample_size.sd", "Standard deviation"),
                Number(f"±{sd}"),
                Message("sample_size.by_chi_square", "by chi-square"),
            ),
            Fact(
                Message("sample_size.curve", "S-N curve"),
                Number(f"±{percent(bought.curve_error, 2)}"),
                _parameters(parameters),
            ),
        ],
        charts=_charts(curve, bought),
        sections=[
            Section(
                Message("section.new_process", "A new process against the old"),
                [_risks(alpha, beta)],
                tables=[Table("", columns, comparisons)],
            )
        ],
        caveats=ASSUMPTIONS,
    )
    return Answer(plain(bought) | {"precision": plain(curve)}, summary)


def _parameters(n: int) -> str:
    return Plural("sample_size.parameters", "{n} parameter", "{n} parameters", n)


def _basis(variation: float, alpha: float) -> str:
    return Message(
        "sample_size.basis",
        "At {confidence} confidence, two-sided, if the scatter is {variation} of the mean.",
        confidence=percent(1 - alpha),
        variation=percent(variation),
    )


def _student_caveat(required: int, student: int) -> list[str]:
    if student <= required:
        return []
    return [
        Plural(
            "sample_size.student_needs_more",
            "The usual formula for the mean takes the scatter as known. An interval from the specimens' own scatter, "
            "by Student's t, is as narrow as you ask from about {n} specimen.",
            "The usual formula for the mean takes the scatter as known. An interval from the specimens' own scatter, "
            "by Student's t, is as narrow as you ask from about {n} specimens.",
            student,
        )
    ]


def _risks(alpha: float, beta: float) -> str:
    return Message(
        "sample_size.risks",
        "A real change of this size is found with a chance of {power}, and a false alarm has a chance of {alpha} "
        "(two-sided).",
        power=percent(1 - beta),
        alpha=percent(alpha),
    )


def _precision_curve(specimens: int, variation: float, alpha: float, beta: float, parameters: int) -> list[Precision]:
    """Precision from a fifth of `specimens` to over twice as many."""
    most = min(max(round(2.5 * specimens), 20), MOST_SPECIMENS)
    sizes = {specimens, *map(round, np.geomspace(max(specimens // 5, 3), most, 40))}
    return [precision(n, variation=variation, alpha=alpha, beta=beta, parameters=parameters) for n in sorted(sizes)]


class _Words(NamedTuple):
    title: str
    error: str
    subject: str


_MEAN = _Words(
    Message("sample_size.mean_chart.title", "Precision of the mean"),
    Message("sample_size.mean_chart.error", "Error of the mean"),
    Message("sample_size.mean_chart.subject", "The error of the mean"),
)
_SD = _Words(
    Message("sample_size.sd_chart.title", "Precision of the standard deviation"),
    Message("sample_size.sd_chart.error", "Error of the standard deviation"),
    Message("sample_size.sd_chart.subject", "The error of the standard deviation"),
)


def _charts(
    curve: list[Precision], chosen: Precision, mean_error: float | None = None, sd_error: float | None = None
) -> list[Chart]:
    return [
        _chart(_MEAN, "mean_error", curve, chosen, mean_error),
        _chart(_SD, "sd_error", curve, chosen, sd_error),
    ]


def _chart(words: _Words, field: str, curve: list[Precision], chosen: Precision, wanted: float | None) -> Chart:
    sizes = [point.specimens for point in curve]
    errors = [100 * getattr(point, field) for point in curve]
    error = getattr(chosen, field)
    series = [
        Series("line", words.error, sizes, errors),
        Series(
            "points",
            Plural(
                "sample_size.chosen",
                "{n} specimen: ±{error}",
                "{n} specimens: ±{error}",
                chosen.specimens,
                error=percent(error, 2),
            ),
            [chosen.specimens],
            [100 * error],
            group=1,
        ),
    ]
    if wanted:
        series.append(
            Series(
                "dashed",
                Message("sample_size.wanted", "Wanted: ±{wanted}", wanted=percent(wanted)),
                [0, sizes[-1]],
                [100 * wanted] * 2,
                group=7,
            )
        )
    return Chart(
        name=field.replace("_", "-"),
        title=words.title,
        description=Message(
            "sample_size.chart_description",
            "{subject} falls from ±{first} with {fewest} specimens to ±{last} with {most}.",
            subject=words.subject,
            first=percent(errors[0] / 100, 2),
            fewest=exact(sizes[0]),
            last=percent(errors[-1] / 100, 2),
            most=exact(sizes[-1]),
        ),
        x=Axis(Message("sample_size.specimens", "Specimens"), "integer", (0, sizes[-1])),
        y=Axis(Joined(", ", [words.error, "± %"]), limits=(0, 1.05 * max(errors[0], 100 * (wanted or 0)))),
        series=series,
    )

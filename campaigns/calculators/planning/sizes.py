"""How many specimens a precision needs, and what a number of specimens buys."""

import numpy as np

from analysis.plain import plain
from analysis.planning import Precision, precision, sample_sizes
from analysis.planning.sample_size import MOST_SPECIMENS
from analysis.wording import count, exact, percent
from campaigns.presentation import Answer, Axis, Chart, Fact, Section, Series, Summary, Table

ASSUMPTIONS = (
    "The figures hold for normal scatter and specimens that all break. For lives, the variation and the errors are "
    "those of lg N: 3 % of lg N = 6 is a factor of 1.5 in life.",
    "A test that only tells broke from survived, such as a staircase, needs more. Rehearse it to see how many.",
    "Order spare specimens for invalid tests.",
)


def sample_size_answer(
    *,
    variation: float,
    mean_error: float = 0.03,
    sd_error: float = 0.3,
    alpha: float = 0.05,
    beta: float = 0.1,
    parameters: int = 2,
) -> Answer:
    sizes = sample_sizes(
        variation=variation, mean_error=mean_error, sd_error=sd_error, alpha=alpha, beta=beta, parameters=parameters
    )
    mean, sd = percent(mean_error), percent(sd_error)
    curve = _precision_curve(sizes.required, variation, alpha, beta, parameters)
    comparisons = [
        (f"A change of {mean} in the mean, against a known reference", exact(sizes.comparison_mean)),
        ("The same, when the old process is tested too", f"{exact(sizes.comparison_mean_each)} of each"),
        (f"A change of {sd} in the standard deviation, against a known reference", exact(sizes.comparison_sd)),
    ]
    summary = Summary(
        headline=f"Test {count(sizes.required, 'specimen')} to know the mean within ±{mean} "
        f"and the standard deviation within ±{sd}.",
        detail=_basis(variation, alpha),
        facts=[
            Fact("For the mean", exact(sizes.mean), f"{exact(sizes.mean_student)} by Student's t"),
            Fact("For the standard deviation", exact(sizes.sd), "by chi-square"),
            Fact("For an S-N curve", exact(sizes.curve), f"±{mean}, {count(parameters, 'parameter')}"),
        ],
        charts=_charts(curve, precision(sizes.required, variation=variation, alpha=alpha), mean_error, sd_error),
        sections=[_comparison(alpha, beta, ("To detect", "Specimens"), comparisons)],
        caveats=[*_student_caveat(sizes.required, sizes.mean_student), *ASSUMPTIONS],
    )
    return Answer(plain(sizes) | {"precision": plain(curve)}, summary)


def precision_answer(
    *, specimens: int, variation: float, alpha: float = 0.05, beta: float = 0.1, parameters: int = 2
) -> Answer:
    bought = precision(specimens, variation=variation, alpha=alpha, beta=beta, parameters=parameters)
    curve = _precision_curve(specimens, variation, alpha, beta, parameters)
    mean, sd = percent(bought.mean_error, 2), percent(bought.sd_error, 2)
    comparisons = [
        ("The mean, against a known reference", percent(bought.comparison_mean, 2)),
        (f"The mean, with {exact(specimens)} of the old process too", percent(bought.comparison_mean_each, 2)),
        ("The standard deviation, against a known reference", percent(bought.comparison_sd, 2)),
    ]
    summary = Summary(
        headline=f"{count(specimens, 'specimen')} give the mean within ±{mean} "
        f"and the standard deviation within ±{sd}.",
        detail=_basis(variation, alpha),
        facts=[
            Fact("Mean", f"±{mean}", f"±{percent(bought.mean_error_student, 2)} by Student's t"),
            Fact("Standard deviation", f"±{sd}", "by chi-square"),
            Fact("S-N curve", f"±{percent(bought.curve_error, 2)}", count(parameters, "parameter")),
        ],
        charts=_charts(curve, bought),
        sections=[_comparison(alpha, beta, ("Of", "Smallest detectable change"), comparisons)],
        caveats=ASSUMPTIONS,
    )
    return Answer(plain(bought) | {"precision": plain(curve)}, summary)


def _basis(variation: float, alpha: float) -> str:
    return f"At {percent(1 - alpha)} confidence, two-sided, if the scatter is {percent(variation)} of the mean."


def _student_caveat(required: int, student: int) -> list[str]:
    if student <= required:
        return []
    return [
        "The usual formula for the mean takes the scatter as known. An interval from the specimens' own scatter, "
        f"by Student's t, is as narrow as you ask from about {count(student, 'specimen')}."
    ]


def _comparison(alpha: float, beta: float, columns: tuple[str, str], rows: list[tuple[str, str]]) -> Section:
    risks = (
        f"A real change of this size is found with a chance of {percent(1 - beta)}, "
        f"and a false alarm has a chance of {percent(alpha)} (two-sided)."
    )
    return Section("A new process against the old", [risks], tables=[Table("", columns, rows)])


def _precision_curve(specimens: int, variation: float, alpha: float, beta: float, parameters: int) -> list[Precision]:
    """Precision from a fifth of `specimens` to over twice as many."""
    most = min(max(round(2.5 * specimens), 20), MOST_SPECIMENS)
    sizes = {specimens, *map(round, np.geomspace(max(specimens // 5, 3), most, 40))}
    return [precision(n, variation=variation, alpha=alpha, beta=beta, parameters=parameters) for n in sorted(sizes)]


def _charts(
    curve: list[Precision], chosen: Precision, mean_error: float | None = None, sd_error: float | None = None
) -> list[Chart]:
    return [
        _chart("mean", "mean_error", curve, chosen, mean_error),
        _chart("standard deviation", "sd_error", curve, chosen, sd_error),
    ]


def _chart(name: str, field: str, curve: list[Precision], chosen: Precision, wanted: float | None) -> Chart:
    sizes = [point.specimens for point in curve]
    errors = [100 * getattr(point, field) for point in curve]
    error = getattr(chosen, field)
    series = [
        Series("line", f"Error of the {name}", sizes, errors),
        Series(
            "points",
            f"{count(chosen.specimens, 'specimen')}: ±{percent(error, 2)}",
            [chosen.specimens],
            [100 * error],
            group=1,
        ),
    ]
    if wanted:
        series.append(Series("dashed", f"Wanted: ±{percent(wanted)}", [0, sizes[-1]], [100 * wanted] * 2, group=7))
    return Chart(
        name=field.replace("_", "-"),
        title=f"Precision of the {name}",
        description=f"The error of the {name} falls from ±{percent(errors[0] / 100, 2)} with {exact(sizes[0])} "
        f"specimens to ±{percent(errors[-1] / 100, 2)} with {exact(sizes[-1])}.",
        x=Axis("Specimens", "integer", (0, sizes[-1])),
        y=Axis(f"Error of the {name}, ± %", limits=(0, 1.05 * max(errors[0], 100 * (wanted or 0)))),
        series=series,
    )

"""The working of the gear curve family, laid out so that it can be checked by hand."""

from collections.abc import Sequence
from typing import Any

from analysis import Refusal
from analysis.curves import LeastSquaresLine
from analysis.errors import attempt
from analysis.gears.family import GearFamily
from analysis.kernel.families import standard_quantile
from analysis.wording import count, exact, number, percent
from campaigns.evaluators.gears.basis import is_stress, root_strength, sigma_flim
from campaigns.evaluators.limit.posterior import axis_label, stress_text
from campaigns.evaluators.options import Options
from campaigns.evaluators.sn_chart import curve_series, sn_chart, stress_grid, thinned
from campaigns.presentation import Axis, Chart, Fact, Section, Series, Table
from campaigns.presentation.chart import Mark

MOST_ROWS = 40
MOST_ON_PAPER = 7
SIGNIFICANCE = 0.05

METHODS = {
    "analytical": (
        "Analytical method",
        "A line goes through the mean lg lives of the levels where all broke. Each level's own deviation s gives its "
        "point for a probability P: Y_P = Y + z_P s.",
    ),
    "graphical": (
        "Graphical method, lognormal paper",
        "Each level's ordered lives are plotted at (i − 0.5)/n, with the run-outs in n. Y_P is read off their line.",
    ),
    "graphical_weibull": ("Graphical method, Weibull paper", "The same, on Weibull paper."),
}


def comparison(blocks: dict[str, dict[str, Any]], probability: float, options: Options) -> list[Section]:
    """Every method's strengths in one table."""
    leads = {0: "Lines by likelihood", 1: "One curve"}.get(blocks["recommended"].get("curve_share", 0))
    names = {
        "recommended": f"{leads or 'Between the lines and the one curve'} (recommended)",
        "likelihood": "Lines by likelihood",
        "lognormal": "One line with constant scatter",
    }
    keys = {"strength_50": f"{percent(0.5)} strength", "strength_1": f"{percent(0.01)} strength"}
    if probability not in (0.5, 0.01):
        keys["strength"] = f"{percent(probability)} strength"
    keys["lower_bound"] = f"Lower bound of the {percent(probability)} value"
    if is_stress(options):
        other = ("root_strength_1", "Root strength") if options.basis_over_correction else ("sigma_flim_1", "σ_Flim")
        keys[other[0]] = f"{other[1]}, {percent(0.01)}"
    rows = [
        [
            names.get(name) or METHODS[name][0],
            *(stress_text(block[key], options) if isinstance(block.get(key), float) else "none" for key in keys),
            number(block["m_F"], 3) if block["m_F"] else "none",
        ]
        for name, block in blocks.items()
        if "not_estimable" not in block
    ]
    text = (
        f"The bounds are one-sided at {percent(options.confidence)} confidence. That of the "
        "line with constant scatter is too high if lives scatter more at the low levels."
    )
    table = Table("", ["Method", *keys.values(), "m_F"], rows)
    return [Section("The methods side by side", [text], tables=[table])] if rows else []


def family_section(
    name: str, family: GearFamily | Refusal, probabilities: Sequence[float], cycles: float, options: Options
) -> Section:
    title, explanation = METHODS[name]
    if isinstance(family, Refusal):
        return Section(title, refusal=family.not_estimable)
    text = [explanation]
    if family.left_out:
        named = "; ".join(f"{stress_text(out.stress, options)} ({out.reason})" for out in family.left_out[:8])
        more = f"; and {count(len(family.left_out) - 8, 'other')}" if len(family.left_out) > 8 else ""
        text.append(f"Levels left out: {named}{more}.")
    tables = [_lines_table(family, probabilities, cycles, options), _working_table(family, probabilities, options)]
    chart = (
        _family_chart(family, probabilities, cycles, options) if name == "analytical" else _paper(name, family, options)
    )
    return Section(title, text, tables=tables, charts=[chart])


def line_tests_section(
    title: str, line: LeastSquaresLine | Refusal, options: Options, *, judge: bool = True
) -> Section:
    """The least-squares line through the failures, with its intervals and tests.

    The F test gives no verdict unless `judge`: left-out run-outs and a growing scatter both deceive it.
    """
    if isinstance(line, Refusal):
        return Section(title, refusal=line.not_estimable)
    facts = []
    for label, value, interval in (
        ("Intercept A", line.intercept, attempt(line.intercept_interval, confidence=options.confidence)),
        ("Slope B", line.slope, attempt(line.slope_interval, confidence=options.confidence)),
        ("Deviation of lg N", line.sd_lg, attempt(line.sd_interval, confidence=options.confidence)),
    ):
        note = ""
        if not isinstance(interval, Refusal):
            ends = f"{number(interval.lower, 3)} to {number(interval.upper, 3)}"
            note = f"{ends}; {interval.method}, two-sided, {percent(interval.confidence)}"
        facts.append(Fact(label, number(value), note))
    if line.slope_t is not None and line.slope_p is not None:
        verdict = "life depends on stress" if line.slope_p < SIGNIFICANCE else "a dependence on stress is not shown"
        facts.append(Fact("t of the slope", number(line.slope_t, 3), f"{_p(line.slope_p)}: {verdict}"))
    if line.linearity_f is not None and line.linearity_p is not None and line.linearity_freedom:
        verdict = "a straight line does not fit" if line.linearity_p < SIGNIFICANCE else "a straight line fits"
        verdict = verdict if judge else "no verdict, since it leaves out the run-outs and assumes one scatter"
        freedom = " and ".join(map(str, line.linearity_freedom))
        note = f"{freedom} degrees of freedom, {_p(line.linearity_p)}: {verdict}"
        facts.append(Fact("F of the lack of fit", number(line.linearity_f, 3), note))
    return Section(title, [f"lg N = A + B lg S through {count(line.failures, 'failure')}."], facts)


def _p(value: float) -> str:
    return "p < 0.001" if value < 0.001 else f"p = {number(value, 2)}"


def _lines_table(family: GearFamily, probabilities: Sequence[float], cycles: float, options: Options) -> Table:
    bases = [("Root strength", root_strength), ("σ_Flim", sigma_flim)] if is_stress(options) else []
    bases = bases or [("Strength", lambda level, options: level)]
    rows = []
    for probability in probabilities:
        intercept, slope = family.line(probability)
        found = attempt(family.strength, cycles, probability=probability)
        cut = ["none" if isinstance(found, Refusal) else stress_text(to(found, options), options) for _, to in bases]
        rows.append([percent(probability), number(intercept, 6), number(-slope, 5), *cut])
    caption = f"The lines lg N = A − m_F lg S, cut at {exact(cycles)} cycles"
    return Table(caption, ["Share broken", "A", "m_F", *(label for label, _ in bases)], rows)


def _working_table(family: GearFamily, probabilities: Sequence[float], options: Options) -> Table:
    points = [family.lg_lives(probability) for probability in probabilities]
    rows = []
    for i, row in list(enumerate(family.levels))[:MOST_ROWS]:
        logs = [row.lg_stress, row.mean_lg, row.sd_lg, row.line_lg, row.residual, *(point[i] for point in points)]
        rows.append(
            [exact(row.stress), f"{row.failures} of {row.specimens}", *(f"{v:.4f}".replace("-", "−") for v in logs)]
        )
    columns = [axis_label(options), "Broke", "x = lg S", "ȳ", "s", "Y on the line", "ȳ − Y"]
    caption = "Working table, with y = lg N" + (
        f" (the lowest {MOST_ROWS} levels)" if len(family.levels) > MOST_ROWS else ""
    )
    return Table(caption, [*columns, *(f"Y at {percent(p)}" for p in probabilities)], rows)


def _family_chart(family: GearFamily, probabilities: Sequence[float], cycles: float, options: Options) -> Chart:
    levels = [10**row.lg_stress for row in family.levels]
    points, curves = [], []
    for group, probability in enumerate(probabilities):
        lives = [10 ** min(max(y, -30), 30) for y in family.lg_lives(probability).tolist()]
        points.append(
            Series("points", f"Levels at {percent(probability)}", thinned(lives), thinned(levels), group=group)
        )
        cut = attempt(family.strength, cycles, probability=probability)
        stresses = stress_grid([*levels, None if isinstance(cut, Refusal) else cut], margin=0, points=2)

        def life(stress: float, probability: float = probability) -> float:
            return family.life(stress, probability=probability)

        mark: Mark = "line" if probability == 0.5 else "dashed"
        curves.append(curve_series(f"{percent(probability)} line", life, stresses, mark=mark, group=group))
    return sn_chart(points, curves, options, name="analytical", title="The analytical family", reach=cycles)


def _paper(name: str, family: GearFamily, options: Options) -> Chart:
    series = []
    for group, row in enumerate(thinned(family.levels, MOST_ON_PAPER)):
        lives, positions = row.paper_points
        ends = [min(0.01, positions[0]), max(0.5, positions[-1])]
        line = [10 ** (row.location + row.scale * float(standard_quantile(family.distribution, p, 1))) for p in ends]
        series.append(Series("line", "", line, ends, group=group))
        label = stress_text(row.stress, options)
        series.append(Series("failures", label, thinned(lives, 200), thinned(positions, 200), group=group))
    weibull = family.distribution == "weibull"
    title = f"{'Weibull' if weibull else 'Lognormal'} probability paper"
    description = f"{title}: the share broken against cycles, with a line for each of {len(series) // 2} levels."
    y = Axis("Share broken", "weibull" if weibull else "normal")
    return Chart(name.replace("_", "-"), title, description, Axis("Cycles", "log"), y, series)

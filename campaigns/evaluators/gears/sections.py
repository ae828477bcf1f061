"""The working of the gear curve family, laid out so that it can be checked by hand."""

from collections.abc import Sequence
from typing import Any

from analysis import Refusal
from analysis.curves import LeastSquaresLine
from analysis.errors import attempt
from analysis.gears.family import GearFamily
from analysis.kernel.families import standard_quantile
from analysis.messages import Joined, Message, Plural
from analysis.wording import exact, number, percent
from campaigns.evaluators import labels
from campaigns.evaluators.gears.basis import ROOT_STRENGTH, is_stress, root_strength, sigma_flim
from campaigns.evaluators.limit.posterior import stress_text
from campaigns.evaluators.one_level.wording import decimals, linearity_note, method_note, p_text
from campaigns.evaluators.options import Options, axis_label
from campaigns.evaluators.sn_chart import curve_series, sn_chart, stress_grid, thinned
from campaigns.presentation import Axis, Chart, Fact, Section, Series, Table
from campaigns.presentation.chart import Mark

MOST_ROWS = 40
MOST_ON_PAPER = 7
SIGNIFICANCE = 0.05

METHODS = {
    "analytical": (
        Message("section.drewniak_analytical", "Analytical method"),
        Message(
            "gear_result.analytical",
            "A line goes through the mean lg lives of the levels where all broke. Each level's own deviation s "
            "gives its point for a probability P: Y_P = Y + z_P s.",
        ),
    ),
    "graphical": (
        Message("section.drewniak_graphical.lognormal", "Graphical method, lognormal paper"),
        Message(
            "gear_result.graphical",
            "Each level's ordered lives are plotted at (i − 0.5)/n, with the run-outs in n. Y_P is read off "
            "their line.",
        ),
    ),
    "graphical_weibull": (
        Message("section.drewniak_graphical.weibull", "Graphical method, Weibull paper"),
        Message("gear_result.graphical_weibull", "The same, on Weibull paper."),
    ),
}


def comparison(blocks: dict[str, dict[str, Any]], probability: float, options: Options) -> list[Section]:
    """Every method's strengths in one table."""
    lines = Message("gear_result.by_likelihood", "Lines by likelihood")
    leads = {0: lines, 1: Message("gear_result.one_curve", "One curve")}.get(
        blocks["recommended"].get("curve_share", 0)
    )
    leads = leads or Message("gear_result.between_both", "Between the lines and the one curve")
    names = {
        "recommended": Message("gear_result.recommended", "{method} (recommended)", method=leads),
        "likelihood": lines,
        "lognormal": Message("gear_result.constant_scatter", "One line with constant scatter"),
    }
    keys = {"strength_50": labels.strength(0.5), "strength_1": labels.strength(0.01)}
    if probability not in (0.5, 0.01):
        keys["strength"] = labels.strength(probability)
    keys["lower_bound"] = Message(
        "gear_result.bound_of", "Lower bound of the {probability} value", probability=percent(probability)
    )
    if is_stress(options):
        other = ("root_strength_1", ROOT_STRENGTH) if options.basis_over_correction else ("sigma_flim_1", "σ_Flim")
        keys[other[0]] = Joined(", ", [other[1], percent(0.01)])
    rows = [
        [
            names.get(name) or METHODS[name][0],
            *(stress_text(block[key], options) if isinstance(block.get(key), float) else labels.NONE for key in keys),
            number(block["m_F"], 3) if block["m_F"] else labels.NONE,
        ]
        for name, block in blocks.items()
        if "not_estimable" not in block
    ]
    text = Message(
        "gear_result.bounds_note",
        "The bounds are one-sided at {confidence} confidence. That of the line with constant scatter is too "
        "high if lives scatter more at the low levels.",
        confidence=percent(options.confidence),
    )
    table = Table("", [Message("gear_result.method", "Method"), *keys.values(), "m_F"], rows)
    return (
        [Section(Message("section.side_by_side", "The methods side by side"), [text], tables=[table])] if rows else []
    )


def family_section(
    name: str, family: GearFamily | Refusal, probabilities: Sequence[float], cycles: float, options: Options
) -> Section:
    title, explanation = METHODS[name]
    if isinstance(family, Refusal):
        return Section(title, refusal=family.not_estimable)
    text = [explanation]
    if family.left_out:
        named = [labels.with_aside(stress_text(out.stress, options), out.reason) for out in family.left_out[:8]]
        if len(family.left_out) > 8:
            named.append(
                Plural("gear_result.other_levels", "and {n} other", "and {n} others", len(family.left_out) - 8)
            )
        text.append(Message("gear_result.left_out", "Levels left out: {levels}.", levels=Joined("; ", named)))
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
        (
            Message("gear_result.intercept", "Intercept A"),
            line.intercept,
            attempt(line.intercept_interval, confidence=options.confidence),
        ),
        (
            Message("gear_result.slope", "Slope B"),
            line.slope,
            attempt(line.slope_interval, confidence=options.confidence),
        ),
        (labels.DEVIATION_OF_LG_N, line.sd_lg, attempt(line.sd_interval, confidence=options.confidence)),
    ):
        note = ""
        if not isinstance(interval, Refusal):
            note = method_note(labels.span(number(interval.lower, 3), number(interval.upper, 3)), interval)
        facts.append(Fact(label, number(value), note))
    if line.slope_t is not None and line.slope_p is not None:
        verdict = (
            Message("gear_result.depends", "life depends on stress")
            if line.slope_p < SIGNIFICANCE
            else Message("gear_result.dependence_not_shown", "a dependence on stress is not shown")
        )
        facts.append(
            Fact(
                Message("gear_result.slope_t", "t of the slope"),
                number(line.slope_t, 3),
                Joined(": ", [p_text(line.slope_p), verdict]),
            )
        )
    if line.linearity_f is not None and line.linearity_p is not None and line.linearity_freedom:
        verdict = (
            Message("gear_result.not_straight", "a straight line does not fit")
            if line.linearity_p < SIGNIFICANCE
            else labels.STRAIGHT
        )
        verdict = (
            verdict
            if judge
            else Message(
                "gear_result.no_verdict", "no verdict, since it leaves out the run-outs and assumes one scatter"
            )
        )
        note = linearity_note(line.linearity_freedom, line.linearity_p, verdict)
        facts.append(
            Fact(Message("gear_result.lack_of_fit", "F of the lack of fit"), number(line.linearity_f, 3), note)
        )
    return Section(
        title,
        [
            Plural(
                "gear_result.line",
                "lg N = A + B lg S through {n} failure.",
                "lg N = A + B lg S through {n} failures.",
                line.failures,
            )
        ],
        facts,
    )


def _lines_table(family: GearFamily, probabilities: Sequence[float], cycles: float, options: Options) -> Table:
    bases = [(ROOT_STRENGTH, root_strength), ("σ_Flim", sigma_flim)] if is_stress(options) else []
    bases = bases or [(labels.STRENGTH, lambda level, options: level)]
    rows = []
    for probability in probabilities:
        intercept, slope = family.line(probability)
        found = attempt(family.strength, cycles, probability=probability)
        cut = [
            labels.NONE if isinstance(found, Refusal) else stress_text(to(found, options), options) for _, to in bases
        ]
        rows.append([percent(probability), number(intercept, 6), number(-slope, 5), *cut])
    caption = Message(
        "gear_result.lines_table", "The lines lg N = A − m_F lg S, cut at {cycles} cycles", cycles=exact(cycles)
    )
    return Table(caption, [labels.SHARE_BROKEN, "A", "m_F", *(label for label, _ in bases)], rows)


def _working_table(family: GearFamily, probabilities: Sequence[float], options: Options) -> Table:
    points = [family.lg_lives(probability) for probability in probabilities]
    rows = []
    for i, row in list(enumerate(family.levels))[:MOST_ROWS]:
        logs = [row.lg_stress, row.mean_lg, row.sd_lg, row.line_lg, row.residual, *(point[i] for point in points)]
        rows.append(
            [
                exact(row.stress),
                Message(
                    "gear_result.broke_of", "{failures} of {specimens}", failures=row.failures, specimens=row.specimens
                ),
                *(decimals(v, 4) for v in logs),
            ]
        )
    columns = [
        axis_label(options),
        Message("gear_result.broke", "Broke"),
        "x = lg S",
        "ȳ",
        "s",
        Message("gear_result.on_line", "Y on the line"),
        "ȳ − Y",
    ]
    caption = Message("gear_result.working", "Working table, with y = lg N")
    if len(family.levels) > MOST_ROWS:
        caption = Plural(
            "gear_result.working_lowest",
            "Working table, with y = lg N (the lowest {n} level)",
            "Working table, with y = lg N (the lowest {n} levels)",
            MOST_ROWS,
        )
    return Table(
        caption,
        [*columns, *(Message("gear_result.y_at", "Y at {share}", share=percent(p)) for p in probabilities)],
        rows,
    )


def _family_chart(family: GearFamily, probabilities: Sequence[float], cycles: float, options: Options) -> Chart:
    levels = [10**row.lg_stress for row in family.levels]
    points, curves = [], []
    for group, probability in enumerate(probabilities):
        lives = [10 ** min(max(y, -30), 30) for y in family.lg_lives(probability).tolist()]
        points.append(
            Series(
                "points",
                Message("chart.levels_at", "Levels at {probability}", probability=percent(probability)),
                thinned(lives),
                thinned(levels),
                group=group,
            )
        )
        cut = attempt(family.strength, cycles, probability=probability)
        stresses = stress_grid([*levels, None if isinstance(cut, Refusal) else cut], margin=0, points=2)

        def life(stress: float, probability: float = probability) -> float:
            return family.life(stress, probability=probability)

        mark: Mark = "line" if probability == 0.5 else "dashed"
        curves.append(
            curve_series(
                Message("chart.share_line", "{probability} line", probability=percent(probability)),
                life,
                stresses,
                mark=mark,
                group=group,
            )
        )
    return sn_chart(
        points,
        curves,
        options,
        name="analytical",
        title=Message("chart.analytical", "The analytical family"),
        reach=cycles,
    )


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
    title = (
        Message("chart.weibull_paper", "Weibull probability paper")
        if weibull
        else Message("chart.lognormal_paper", "Lognormal probability paper")
    )
    description = Plural(
        "chart.paper_description",
        "{title}: the share broken against cycles, with a line for each of {n} levels.",
        "{title}: the share broken against cycles, with a line for each of {n} levels.",
        len(series) // 2,
        title=title,
    )
    y = Axis(labels.SHARE_BROKEN, "weibull" if weibull else "normal")
    return Chart(name.replace("_", "-"), title, description, Axis(labels.CYCLES, "log", cycles=True), y, series)

"""Tests under one spectrum, with its peak as the level: the Gassner line, and the damage sum against an S-N curve."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from analysis import Observation, Refusal
from analysis.curves import Curve, fit_censored
from analysis.curves.whole.reach import MARGIN
from analysis.errors import attempt
from analysis.messages import Message, sentences
from analysis.observations import for_life_fits
from analysis.plain import plain
from analysis.spectra.damage import FORMS, Damage, Lines
from analysis.spectra.gassner import DamageSum, damage_sum
from analysis.spectra.spectrum import Spectrum
from analysis.wording import number, percent
from campaigns.evaluators import labels
from campaigns.evaluators.curves.answer import CurveAnswer
from campaigns.evaluators.curves.sections import Reading, tell_censored
from campaigns.evaluators.limit.posterior import stress_text
from campaigns.evaluators.one_level import wording as words
from campaigns.evaluators.options import Options, axis_label
from campaigns.evaluators.sn_chart import curve_series, stress_grid
from campaigns.evaluators.spectra import showing
from campaigns.evaluators.spectra.curve_tests import CurveTests
from campaigns.presentation import Answer, Axis, Chart, Fact, Section, Table

GASSNER_LINE = Message("chart.gassner_line", "Gassner line")
FEWEST_PASSES = 10
PLAUSIBLE_SUMS = (0.03, 10)


@dataclass(frozen=True)
class Measured:
    """The damage sums of these results. The options hold their spectrum, and the tests of their S-N curve."""

    observations: Sequence[Observation]
    options: Options

    @cached_property
    def tests(self) -> list[Observation]:
        valid = for_life_fits(self.observations, self.options.runout_cycles)
        return [test for test in valid if test.applied_stress and test.cycles and not test.survived_stress]

    @cached_property
    def spectrum(self) -> Spectrum | None:
        return Spectrum.load(self.options.spectrum) if self.options.spectrum else None

    @cached_property
    def curve(self) -> Curve | Refusal:
        if not (self.spectrum and self.options.curve_tests):
            return Refusal(
                Message("gassner.needs_curve", "For the damage sum, name the spectrum and the tests of its S-N curve.")
            )
        return attempt(CurveTests.load(self.options.curve_tests).curve)

    @cached_property
    def damage(self) -> Damage | None:
        if isinstance(self.curve, Refusal) or not self.spectrum:
            return None
        return Damage(self.spectrum, Lines.of(self.curve))

    def sums(self, confidence: float) -> dict[str, DamageSum | Refusal]:
        lacking = self.curve if isinstance(self.curve, Refusal) else Refusal(showing.STRAIGHT)
        damage = self.damage
        return {
            form: attempt(damage_sum, self.tests, damage, form, confidence)
            if damage and form in damage.lines.forms
            else lacking
            for form in FORMS
        }


def evaluate(observations: Sequence[Observation], options: Options) -> Answer:
    lead, measured = CurveAnswer.of(observations, options), Measured(observations, options)
    sums, spectrum = measured.sums(options.confidence), measured.spectrum
    form = measured.damage.lines.usual_form if measured.damage else FORMS[0]
    cycles = None if isinstance(lead.asked, Refusal) else lead.asked.cycles
    line, line_section = tell_censored(
        Message("section.lines.lognormal", "Lognormal line with run-outs"),
        attempt(fit_censored, lead.tests, runout_cycles=options.runout_cycles),
        Reading(lead.tests, options, lead.probability, cycles),
    )
    numbers: dict[str, Any] = {
        "recommended": plain(lead.asked),
        "damage_sum": plain(sums),
        "miner": form,
        "lognormal": line,
        **lead.numbers(),
    }
    sections = [_sums_section(measured, sums, form), *lead.sections(), line_section]
    if spectrum:
        facts = [Fact(showing.SPECTRUM, spectrum.name), Fact(showing.PASS, showing.length_text(spectrum))]
        shape = replace(spectrum, peak=None, means=())
        charts, tables = [showing.exceedance_chart(shape)], [showing.blocks_table(shape, None, "")]
        sections.insert(1, Section(showing.SPECTRUM, facts=facts, charts=charts, tables=tables))
    caveats = [*_caveats(measured, sums[form]), *lead.caveats(), *words.record_caveats(observations, options)]
    summary = lead.lead()
    scope = Message("gassner.scope", "Under the spectrum, with its peak as the level:")
    summary = replace(summary, headline=sentences(scope, summary.headline))
    if not isinstance(found := sums[form], Refusal):
        lower, upper = (number(end, 2) for end in (found.interval.lower, found.interval.upper))
        told = {"sum": number(found.median, 2), "span": labels.span(lower, upper), "form": showing.FORM_NAMES[form]}
        headline = Message(
            "gassner.headline",
            "The specimens broke at a damage sum of {sum} ({span} with {confidence} confidence; {form}).",
            confidence=percent(options.confidence),
            **told,
        )
        rest = "" if isinstance(lead.curve, Refusal) else summary.headline
        fact = Fact(showing.DAMAGE_SUM, told["sum"], words.interval_text(found.interval, _digits, method=False))
        kept = [*summary.facts[:2], *summary.facts[3:]]
        summary = replace(summary, headline=sentences(headline, rest), facts=[fact, *kept])
    summary = replace(summary, charts=[_chart(lead, measured, form)], sections=sections, caveats=caveats)
    return Answer(numbers | {"caveats": caveats}, summary)


def _sums_section(measured: Measured, sums: dict[str, DamageSum | Refusal], form: str) -> Section:
    title = Message("section.damage_sum", "Damage sum at failure")
    found = {name: one for name, one in sums.items() if not isinstance(one, Refusal)}
    refusals = list(dict.fromkeys(one.not_estimable for one in sums.values() if isinstance(one, Refusal)))
    if not found:
        return Section(title, refusal=refusals[0])
    text = Message(
        "gassner.sum_is",
        "Each life over the one that Miner's rule gives on the S-N curve of {curve}. The rule expects 1.",
        curve=(measured.options.curve_tests or {})["name"],
    )
    facts = [
        Fact(showing.FORM_NAMES[name], number(one.median, 2), words.interval_text(one.interval, _digits))
        for name, one in found.items()
    ]
    rows = [
        [
            test.specimen or str(place + 1),
            stress_text(test.applied_stress or 0, measured.options),
            number(test.cycles or 0, 12),
            *(_borne(one.of_tests[place], test) for one in found.values()),
        ]
        for place, test in enumerate(measured.tests[:200])
    ]
    names = [showing.FORM_NAMES[name] for name in found]
    columns = [Message("table.role_title.specimen", "Specimen"), showing.PEAK, labels.CYCLES]
    return Section(title, [text, *refusals], facts, [Table("", [*columns, *names], rows)])


def _digits(total: float) -> str:
    return number(total, 2)


def _borne(share: float, test: Observation) -> str:
    digits = number(round(share, 4), 2)
    return digits if test.failed else labels.at_least(digits)


def _caveats(measured: Measured, found: DamageSum | Refusal) -> list[str]:
    spectrum, curve = measured.spectrum, measured.curve
    broke = [test for test in measured.tests if test.failed]
    caveats = [curve.not_estimable] if isinstance(curve, Refusal) else []
    if not (spectrum and broke):
        return caveats
    caveats += showing.ignored_means(spectrum)
    if min(test.cycles or 0 for test in broke) < FEWEST_PASSES * spectrum.length:
        caveats.append(
            Message(
                "gassner.few_passes",
                "A specimen broke within {passes} passes, so its life depends on the order of the loads.",
                passes=FEWEST_PASSES,
            )
        )
    top = max(test.applied_stress or 0 for test in broke)
    if not isinstance(curve, Refusal) and top > curve.reach.stresses[1] * MARGIN:
        caveats.append(showing.above_curve(top, curve.reach.stresses[1], measured.options.unit))
    if not isinstance(found, Refusal) and not PLAUSIBLE_SUMS[0] < found.median < PLAUSIBLE_SUMS[1]:
        caveats.append(
            Message(
                "gassner.odd_sum",
                "Such a damage sum is implausible. Check that both series have the same specimens and kind of level.",
            )
        )
    return caveats


def _chart(lead: CurveAnswer, measured: Measured, form: str) -> Chart:
    chart, damage, curve = lead.chart(title=GASSNER_LINE), measured.damage, measured.curve
    name = Message("gassner.axis", "{quantity} at the peak", quantity=axis_label(lead.options))
    median = labels.broken(0.5)
    series = [
        replace(one, label=labels.named(GASSNER_LINE, median)) if one.mark == "line" else one for one in chart.series
    ]
    chart = replace(chart, name="gassner-line", y=replace(chart.y, label=name), series=series)
    if not damage or isinstance(curve, Refusal):
        return chart
    low, high = curve.reach.stresses
    constant = Message("chart.constant_amplitude", "S-N curve at constant amplitude")
    beside = showing.line_series(damage.lines, form, high, low, constant, group=2)[:1]
    by_miner = curve_series(
        Message("chart.by_miner", "By Miner's rule, for a damage sum of 1"),
        lambda peak: 10 ** damage.lines.median(damage.lg_lives(peak, form)),
        stress_grid(test.applied_stress for test in measured.tests),
        mark="dashed",
        group=2,
    )
    ends = [*(chart.x.limits or ()), *beside[0].x]
    return replace(
        chart,
        title=Message("chart.gassner_and_sn", "Gassner line and S-N curve"),
        x=Axis(labels.CYCLES, "log", (min(ends) / 1.5, max(ends)), cycles=True),
        series=[*beside, *([by_miner] if by_miner.x else []), *chart.series],
    )

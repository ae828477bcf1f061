"""The life under a spectrum in words, with its chart."""

import math

from analysis import Refusal
from analysis.curves.whole.reach import MARGIN
from analysis.messages import Message, sentences
from analysis.spectra.spectrum import Spectrum
from analysis.wording import exact, number, percent, with_unit
from campaigns.calculators.spectra.life import Life, Settings, SpectrumLife
from campaigns.evaluators import labels
from campaigns.evaluators.spectra import showing
from campaigns.evaluators.spectra.curve_tests import CurveTests
from campaigns.presentation import Answer, Axis, Chart, Fact, Section, Summary, Table

LIFE = Message("spectrum_life.life", "Life")
PASSES = Message("spectrum_life.passes", "Passes")
ALLOWED_PEAK = Message("spectrum_life.allowed_peak", "Allowed peak")
LOW_CYCLE = 4
"""In decades. A line of stresses does not hold for shorter lives."""


def spectrum_life(spectrum: Spectrum, settings: Settings, tests: CurveTests | None = None) -> Answer:
    found = SpectrumLife(spectrum, settings, tests)
    life, caveats = found.lives[found.form], _caveats(found)
    sections = [_forms_section(found)]
    if isinstance(life, Refusal):
        summary = Summary(life.not_estimable, _detail(found), sections=sections, caveats=caveats)
    else:
        shares = showing.blocks_table(spectrum, found.peak, settings.unit, found.median.shares(found.peak, found.form))
        sections.append(Section(Message("section.damage_shares", "Where the damage comes from"), tables=[shares]))
        charts = [_chart(found, life)]
        summary = Summary(_headline(found, life), _detail(found, life), _facts(found, life), charts, sections, caveats)
    return Answer(found.numbers() | {"caveats": caveats}, summary)


def _load(found: SpectrumLife, value: float) -> str:
    return with_unit(number(value), found.settings.unit)


def _allowed(found: SpectrumLife, peak: float) -> str:
    """Rounded down."""
    step = 10.0 ** (math.floor(math.log10(peak)) - 2)
    return _load(found, math.floor(peak / step + 1e-6) * step)


def _headline(found: SpectrumLife, life: Life) -> str:
    told = {"peak": _load(found, found.peak), "sum": number(life.damage_sum, 2)}
    if life.design_cycles and life.lower_bound and found.probability:
        first = Message(
            "spectrum_life.headline.bounded",
            "At a peak amplitude of {peak} and a damage sum of {sum}, the {life} is about {cycles} cycles, and at "
            "least {bound} with {confidence} confidence.",
            life=labels.life(found.probability),
            cycles=number(life.design_cycles, 2),
            bound=number(life.lower_bound, 2),
            confidence=percent(found.settings.confidence),
            **told,
        )
    else:
        first = Message(
            "spectrum_life.headline",
            "At a peak amplitude of {peak} and a damage sum of {sum}, the life is {cycles} cycles.",
            cycles=number(life.cycles, 3),
            **told,
        )
    if not life.allowed_peak:
        return first
    required = exact(found.settings.required_cycles or 0)
    allowed = _allowed(found, life.allowed_peak)
    return sentences(
        first,
        Message("spectrum_life.allows", "{cycles} cycles allow a peak of {peak}.", cycles=required, peak=allowed),
    )


def _detail(found: SpectrumLife, life: Life | None = None) -> str:
    numbers = found.numbers()
    told = {"form": showing.FORM_NAMES[found.form], "slope": number(numbers["exponent"], 3)}
    if limit := numbers["fatigue_limit"]:
        rule = Message(
            "spectrum_life.rule", "{form}, with k = {slope} down to {limit}.", limit=_load(found, limit), **told
        )
    else:
        rule = Message("spectrum_life.rule.straight", "{form}, with k = {slope}.", **told)
    if life is None or not found.curve:
        return rule
    if found.settings.measured:
        return sentences(
            rule, Message("spectrum_life.covers_both", "The bound covers the curve and the measured damage sum.")
        )
    return sentences(rule, Message("spectrum_life.covers_curve", "The bound covers the curve's uncertainty only."))


def _facts(found: SpectrumLife, life: Life) -> list[Fact]:
    def fact(label: str, cycles: float, digits: int, note: str = "") -> Fact:
        passes = Message("spectrum.in_passes", "{passes} passes", passes=number(cycles / found.spectrum.length, digits))
        return Fact(label, labels.cycles(number(cycles, digits)), note or passes)

    facts = [fact(LIFE, life.cycles, 3)]
    if life.design_cycles and life.lower_bound and found.probability:
        facts = [
            fact(labels.life(found.probability), life.design_cycles, 2),
            fact(labels.LOWER_BOUND, life.lower_bound, 2, labels.one_sided(found.settings.confidence)),
            *([fact(labels.life(0.5), life.cycles, 2)] if found.probability != 0.5 else []),
        ]
    if life.allowed_peak:
        at = Message("curve.at_cycles", "at {cycles} cycles", cycles=exact(found.settings.required_cycles or 0))
        facts.append(Fact(ALLOWED_PEAK, _allowed(found, life.allowed_peak), at))
    return facts


def _forms_section(found: SpectrumLife) -> Section:
    lives = {form: life for form, life in found.lives.items() if not isinstance(life, Refusal)}
    digits = 2 if found.curve else 3
    columns = {
        showing.FORM: [showing.FORM_NAMES[form] for form in lives],
        showing.DAMAGE_SUM: [number(life.damage_sum, 2) for life in lives.values()],
        labels.life(0.5) if found.curve else LIFE: [number(life.cycles, digits) for life in lives.values()],
    }
    if found.probability:
        columns[labels.life(found.probability)] = [number(life.design_cycles or 0, 2) for life in lives.values()]
        columns[labels.LOWER_BOUND] = [number(life.lower_bound or 0, 2) for life in lives.values()]
    if found.settings.required_cycles:
        columns[ALLOWED_PEAK] = [_allowed(found, life.allowed_peak or 1) for life in lives.values()]
    rows = [list(row) for row in zip(*columns.values(), strict=True)]
    refusals = [
        labels.named(showing.FORM_NAMES[form], life.not_estimable)
        for form, life in found.lives.items()
        if isinstance(life, Refusal)
    ]
    title = Message("section.miner_forms", "The three forms of Miner's rule")
    return Section(title, refusals, tables=[Table(labels.CYCLES, list(columns), rows)] if rows else [])


def _caveats(found: SpectrumLife) -> list[str]:
    settings, life, lines = found.settings, found.lives[found.form], found.median.lines
    caveats: list[str] = []
    if not settings.measured and (settings.damage_sum or 1) >= 1:
        caveats.append(
            Message(
                "spectrum_life.no_design_value",
                "A life for a damage sum of 1 is no design value: parts often break at 0.3 to 0.5. Use a damage sum "
                "that Gassner tests have measured.",
            )
        )
    if not found.curve:
        caveats.append(
            Message("spectrum_life.no_bound", "A typed curve has no known uncertainty, so there is no bound.")
        )
    if settings.sensitivity is None:
        caveats += showing.ignored_means(found.spectrum)
    elif not found.curve:
        caveats.append(Message("spectrum_life.taken_as_reversed", "The curve is taken as that of R = −1."))
    allowed = 0 if isinstance(life, Refusal) else life.allowed_peak or 0
    top = max(found.peak, allowed) * found.median.top
    if found.curve and top > found.curve.reach.stresses[1] * MARGIN:
        caveats.append(showing.above_curve(top, found.curve.reach.stresses[1], settings.unit))
    elif not found.curve and lines.median(lines.intercept - lines.exponent * math.log10(top)) < LOW_CYCLE:
        caveats.append(
            Message(
                "spectrum_life.low_cycle",
                "An amplitude of {top} lies in the range of low-cycle fatigue, where the line may not hold.",
                top=_load(found, top),
            )
        )
    if not isinstance(life, Refusal) and (life.lower_bound or life.cycles) < found.spectrum.length:
        caveats.append(
            Message(
                "spectrum_life.within_a_pass", "The life is under one pass, so it depends on the order of the loads."
            )
        )
    return caveats


def _chart(found: SpectrumLife, life: Life) -> Chart:
    over_life = Message("chart.spectrum_over_life", "The spectrum over the whole life")
    steps = showing.exceedance_series(found.spectrum, found.peak, over_life, life.passes, group=1)
    high = found.peak * max(found.median.top, 1) * 1.2
    low = max(min(found.spectrum.amplitudes) * 0.8, 0.1) * found.peak
    curve = showing.line_series(found.median.lines, found.form, high, low, labels.SN_CURVE)
    high, unit = max(high, *curve[0].y), found.settings.unit
    return Chart(
        name="spectrum-life",
        title=Message("chart.spectrum_and_curve", "The spectrum and the S-N curve"),
        description=Message("chart.exceedance.description", "Amplitude against the cycles that reach it."),
        x=Axis(labels.CYCLES, "log", (min(steps.x[1], curve[0].x[0]) / 3, life.cycles * 5), cycles=True),
        y=Axis(labels.with_aside(showing.AMPLITUDE, unit) if unit else showing.AMPLITUDE, "log", (low, high)),
        series=[*curve, steps],
    )

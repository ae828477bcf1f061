"""A spectrum and Miner's rule in words and charts."""

from collections.abc import Sequence

import numpy as np

from analysis import InputError
from analysis.kernel.families import Floats
from analysis.messages import Message
from analysis.spectra.damage import Lines
from analysis.spectra.spectrum import Spectrum
from analysis.wording import exact, number, percent, with_unit
from campaigns.evaluators import labels
from campaigns.evaluators.options import Options
from campaigns.presentation import Axis, Chart, Fact, Section, Series, Summary, Table

FORM_NAMES = {
    "elementary": Message("miner.elementary", "Miner, elementary"),
    "haibach": Message("miner.haibach", "Miner, modified by Haibach"),
    "original": Message("miner.original", "Miner, original"),
}
FORM = Message("miner.form", "Form of Miner's rule")
DAMAGE_SUM = Message("figure.damage_sum", "Damage sum")
AMPLITUDE = Message("spectrum.amplitude", "Amplitude")
SHARE_OF_PEAK = Message("spectrum.share_of_peak", "Share of the peak")
PEAK = Message("spectrum.peak", "Peak")
PASS = Message("spectrum.pass", "One pass")
SPECTRUM = Message("section.spectrum", "Spectrum")
STRAIGHT = Message("miner.straight", "The S-N curve shows no fatigue limit, so only the elementary form applies.")
MOST_ROWS = 32
BANDS = 20


def length_text(spectrum: Spectrum) -> str:
    return labels.cycles(exact(spectrum.length))


def spectrum_summary(spectrum: Spectrum, detail: str = "") -> Summary:
    facts = [Fact(PASS, length_text(spectrum))]
    if spectrum.peak:
        facts.append(
            Fact(Message("spectrum.peak_amplitude", "Peak amplitude"), with_unit(number(spectrum.peak), spectrum.unit))
        )
    section = Section(
        Message("section.blocks", "Blocks"), tables=[blocks_table(spectrum, spectrum.peak, spectrum.unit)]
    )
    headline = Message("spectrum.headline", "One pass has {cycles} cycles.", cycles=exact(spectrum.length))
    return Summary(headline, detail, facts, [exceedance_chart(spectrum)], [section])


def exceedance_chart(spectrum: Spectrum) -> Chart:
    steps = exceedance_series(spectrum, spectrum.peak or 100, "")
    name, unit = (AMPLITUDE, spectrum.unit) if spectrum.peak else (SHARE_OF_PEAK, "%")
    reached = Message("spectrum.exceedances", "Cycles that reach the amplitude, in one pass")
    return Chart(
        name="exceedance",
        title=Message("chart.exceedance", "Exceedance diagram"),
        description=Message("chart.exceedance.description", "Amplitude against the cycles that reach it."),
        x=Axis(reached, "log", (steps.x[0], steps.x[-1] * 2), cycles=True),
        y=Axis(labels.with_aside(name, unit) if unit else name, limits=(0, steps.y[0] * 1.05)),
        series=[steps],
    )


def exceedance_series(spectrum: Spectrum, peak: float, label: str, passes: float = 1, group: int = 0) -> Series:
    """The staircase of so many passes."""
    amplitudes, totals = spectrum.exceedances()
    totals = totals * passes
    x = [min(totals[0] / 2, 1), *np.repeat(totals, 2)]
    y = [*np.repeat(amplitudes, 2) * peak, amplitudes[-1] * peak / 100]
    return Series("line", label, [float(value) for value in x], [float(value) for value in y], group=group)


def line_series(lines: Lines, form: str, high: float, low: float, label: str, group: int = 0) -> list[Series]:
    """The middle S-N line from one level down to another, and dashed what this form makes of it below the limit."""
    line = lines.middle()
    slope, limit = float(line.exponent[0]), 0 if line.lg_limit is None else float(10 ** line.lg_limit[0])

    def life(level: float) -> float:
        return float(10 ** np.clip(line.intercept[0] - slope * np.log10(level), -3, 20))

    if not limit:
        return [Series("line", label, [life(high), life(low)], [high, low], group=group)]
    high, knee = max(high, limit * 1.05), life(limit)
    later = {"elementary": 1 / slope, "haibach": 1 / (2 * slope - 1), "original": 0}[form]
    return [
        Series("line", label, [life(high), knee], [high, limit], group=group),
        Series("dashed", FORM_NAMES[form], [knee, knee * 1e6], [limit, limit * 1e6**-later], group=group),
    ]


def blocks_table(spectrum: Spectrum, peak: float | None, unit: str, damage: Floats | None = None) -> Table:
    """A row for each block, or for each band of amplitude if there are many. `damage` has each block's share of it."""
    shares, counts = np.array(spectrum.amplitudes), np.array(spectrum.counts)
    columns: dict[str, Sequence[str]] = {}
    many = len(shares) > MOST_ROWS
    rows = BANDS - np.ceil(shares * BANDS - 1e-9).clip(1).astype(int) if many else np.arange(len(shares))
    used = np.unique(rows)
    tops = 1 - used / BANDS if many else shares
    columns[SHARE_OF_PEAK] = [percent(share) for share in tops]
    if peak:
        columns[AMPLITUDE] = [with_unit(number(share * peak), unit) for share in tops]
    if spectrum.means and not many:
        columns[labels.MEAN] = [with_unit(number(m * peak), unit) if peak else percent(m) for m in spectrum.means]
    columns[labels.CYCLES] = [exact(count) for count in np.bincount(rows, counts)[used]]
    if damage is not None:
        of_damage = Message("spectrum.share_of_damage", "Share of the damage")
        columns[of_damage] = [percent(round(share, 3)) for share in np.bincount(rows, damage)[used]]
    caption = Message("spectrum.bands", "Each row sums the classes up to its amplitude") if many else ""
    return Table(caption, list(columns), [list(row) for row in zip(*columns.values(), strict=True)])


def above_curve(top: float, highest: float, unit: str) -> str:
    return Message(
        "spectrum.above_curve",
        "{top} is above the S-N curve's highest test, {highest}, so that curve is extrapolated.",
        top=with_unit(number(top), unit),
        highest=with_unit(number(highest), unit),
    )


def ignored_means(spectrum: Spectrum) -> list[str]:
    caveat = Message("spectrum.means_ignored", "The spectrum's mean loads are ignored: only its amplitudes count.")
    return [caveat] if spectrum.means else []


def require_same_loading(names: Sequence[str], options: Sequence[Options]) -> None:
    """Of two series that are to be compared."""
    first, second = ((one.under_spectrum, *map((one.spectrum or {}).get, ("amplitudes", "counts"))) for one in options)
    if first != second:
        raise InputError(
            Message(
                "comparison.other_loading",
                "{first} and {second} did not run under the same spectrum, so they cannot be compared.",
                first=names[0],
                second=names[1],
            ),
            field="second",
        )

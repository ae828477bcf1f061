"""A measured history, counted: its cycles by range, and the spectrum that they make."""

from dataclasses import dataclass, replace
from typing import IO

import numpy as np

from analysis import InputError
from analysis.messages import Message, Plural, sentences
from analysis.plain import plain
from analysis.spectra.counting import Cycles, count_cycles
from analysis.spectra.spectrum import CLASSES, Spectrum, in_classes, spectrum_of
from analysis.wording import exact, number, with_unit
from campaigns.calculators.spectra.history import read_history
from campaigns.evaluators.spectra.showing import spectrum_summary
from campaigns.presentation import Answer
from campaigns.tables.choices import Choices

LISTED_SINGLY = 20_000
LISTED_CLASSES = 1000
"""More cycles than the first are listed in this many classes, each under its largest range."""


@dataclass(frozen=True)
class Counted:
    cycles: Cycles
    spectrum: Spectrum
    understood: str


def count_history(file: IO[bytes], choices: Choices, *, repeats: bool = False, classes: int = CLASSES) -> Counted:
    if not 2 <= classes <= CLASSES:
        raise InputError(Message("rainflow.classes", "Choose from 2 to {most} classes.", most=CLASSES), field="classes")
    history = read_history(file, choices)
    cycles = count_cycles(history.parts, repeats=repeats)
    spectrum = spectrum_of(*in_classes(cycles.ranges / 2, cycles.counts, cycles.means, classes), unit=history.unit)
    understood = sentences(
        Plural(
            "rainflow.counted",
            "Counted by rainflow (ASTM E1049) from {n} sample in {column}.",
            "Counted by rainflow (ASTM E1049) from {n} samples in {column}.",
            cycles.samples,
            column=history.column,
        ),
        Message("rainflow.repeats", "The history repeats, which closes every cycle.")
        if repeats
        else Message("rainflow.residue", "What stays open counts as half cycles."),
    )
    return Counted(cycles, spectrum, understood)


def rainflow_answer(counted: Counted) -> Answer:
    cycles, spectrum = counted.cycles, counted.spectrum
    count, largest = float(cycles.counts.sum()), float(f"{cycles.ranges.max():.12g}")
    width = largest / LISTED_CLASSES if len(cycles.ranges) > LISTED_SINGLY else None
    numbers = {
        "count": count,
        "largest_range": largest,
        "by_range": _by_range(cycles, width),
        "class_width": width,
        "samples": cycles.samples,
        "unit": spectrum.unit,
        "spectrum": plain(spectrum),
    }
    headline = Message(
        "rainflow.headline",
        "The history has {count} cycles, and its largest range is {range}.",
        count=exact(count),
        range=with_unit(number(largest, 6), spectrum.unit),
    )
    return Answer(numbers, replace(spectrum_summary(spectrum, counted.understood), headline=headline))


def _by_range(cycles: Cycles, width: float | None) -> list[list[float]]:
    if width:
        totals = np.bincount(np.ceil(cycles.ranges / width - 1e-6).clip(1).astype(np.int32), cycles.counts)
        ranges = np.arange(len(totals)) * width
    else:  # Ranges that differ by binary noise alone are one.
        ranges, which = np.unique([float(f"{value:.10g}") for value in cycles.ranges], return_inverse=True)
        totals = np.bincount(which, cycles.counts)
    return [[float(f"{size:.10g}"), float(total)] for size, total in zip(ranges, totals, strict=True) if total]

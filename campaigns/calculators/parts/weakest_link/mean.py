"""Allowing for a mean stress: a part's table as the fully reversed one of equal life."""

from dataclasses import replace

import numpy as np

from analysis import InputError
from analysis.loading import load_cycle
from analysis.messages import Message, sentences
from analysis.parts import Patches
from analysis.parts.haigh import require_sensitivity, reversed_amplitude
from analysis.wording import number
from campaigns.calculators.parts.weakest_link.part import PartTable


def mean_over_amplitude(stress_ratio: float) -> float:
    return load_cycle(1, "amplitude", stress_ratio).mean


def check_mean(sensitivity: float | None, stress_ratio: float | None) -> None:
    require_sensitivity(sensitivity)
    if stress_ratio is not None and mean_over_amplitude(stress_ratio) and sensitivity is None:
        raise InputError(
            Message(
                "part_mean.needs_sensitivity",
                "To allow for this stress ratio, give the material's mean-stress sensitivity M.",
            ),
            field="sensitivity",
        )


def fully_reversed(table: PartTable, sensitivity: float | None, stress_ratio: float | None) -> PartTable:
    """The means come from the table, or else from the load's `stress_ratio`. A compressive one earns no credit."""
    check_mean(sensitivity, stress_ratio)
    patches, own = table.patches, table.cycles
    if sensitivity is None:
        return table
    if patches.quantity != "stress":
        raise InputError(
            Message("part_mean.needs_stresses", "A mean stress can be allowed for only in a table of stresses."),
            field="sensitivity",
        )
    if own is not None and stress_ratio is not None:
        raise InputError(
            Message("part_mean.own_means", "The table has its own means or load steps; leave the stress ratio out."),
            field="stress_ratio",
        )
    if own is not None:
        (amplitudes, means), source = own, Message("part_mean.table_means", "the table's own mean stresses")
    elif stress_ratio is not None:
        amplitudes, source = (
            patches.amplitudes[None],
            Message("part_mean.load_ratio", "a load at R = {stress_ratio}", stress_ratio=number(stress_ratio)),
        )
        means = amplitudes * mean_over_amplitude(stress_ratio)
    else:
        raise InputError(
            Message(
                "part_mean.needs_ratio",
                "The table has no means or load steps. Give the load's stress ratio, which is −1 if it is fully "
                "reversed.",
            ),
            field="stress_ratio",
        )
    equivalent = reversed_amplitude(amplitudes, np.maximum(means, 0), sensitivity).max(axis=0)
    told: str = Message(
        "part_mean.converted",
        "Amplitudes are the fully reversed ones of equal life, for {source} and a mean-stress "
        "sensitivity of {sensitivity}, which is taken as exact and the same at every life.",
        source=source,
        sensitivity=number(sensitivity, 3),
    )
    critical = equivalent.argmax()
    if np.any(means[:, critical] > amplitudes[:, critical] * (1 + 1e-9)):
        told = sentences(
            told,
            Message(
                "part_mean.beyond_zero",
                "The critical place is beyond R = 0, where the usual third of that slope is assumed.",
            ),
        )
    if np.all(means[:, critical] < -0.05 * amplitudes[:, critical]):
        told = sentences(told, Message("part_mean.compressive", "No credit is taken for the compressive mean."))
    converted = Patches(patches.sizes, equivalent, rows=patches.rows, row_name=patches.row_name)
    return replace(table, patches=converted, means=None, cycles=None, caveats=[*table.caveats, told])

"""An evaluation's curve as files for a designer's programs."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from analysis import InputError
from analysis.messages import Message, sentences
from analysis.plain import plain
from campaigns.evaluators.orders.designer import about_amplitudes, about_departure
from campaigns.evaluators.orders.names import CONVENTIONS
from campaigns.evaluators.orders.pylife import Departure, PyLifeRecord, amplitude_factor, departure
from campaigns.tables import writing

Numbers = Mapping[str, Any]


def has_curve(numbers: Numbers | None) -> bool:
    return "pylife" in (numbers or {}).get("designer", {})


def _curve(numbers: Numbers) -> Numbers:
    if not has_curve(numbers):
        why = numbers.get("designer", {}).get("not_estimable") or Message(
            "table.designer_needs_curve", "It needs one series that is evaluated as an S-N curve."
        )
        raise InputError(sentences(Message("table.no_designer_curve", "There is no curve for the designer."), why))
    curve: Numbers = numbers["designer"]
    return curve if "amplitude_factor" in curve else _brought_up_to_date(curve)


def _brought_up_to_date(curve: Numbers) -> Numbers:
    """Release 1.1.0 stored the record in the levels, and told their convention in words that can change no more."""
    levels = curve["levels"].lower()
    convention = "" if "(not stated" in levels else next((name for name in CONVENTIONS if name in levels), "")
    ratio = re.search(r" at r\s=\s(-?[\d.]+)", levels.replace("−", "-"))
    factor, lines = amplitude_factor(convention, float(ratio[1]) if ratio else None), PyLifeRecord(**curve["pylife"])
    return {
        **curve,
        "pylife": plain(replace(lines, SD=lines.SD * (factor or 1))),
        "convention": convention,
        "amplitude_factor": factor,
        "departure": plain(departure(lines, [(row["cycles"], row["strength_50"]) for row in curve["table"]])),
    }


def offered_files(numbers: Numbers | None) -> dict[str, "DesignerFile"]:
    """Those that can be written without a further answer."""
    if not (numbers and has_curve(numbers)):
        return {}
    in_amplitudes = _curve(numbers)["amplitude_factor"]
    return {name: file for name, file in DESIGNER_FILES.items() if in_amplitudes or file.content is not pylife_record}


def pylife_record(numbers: Numbers) -> bytes:
    """`pandas.Series(json.load(file)["record"]).woehler` loads it. Without `k_2`, pyLife keeps the curve level."""
    curve = _curve(numbers)
    amplitudes = about_amplitudes(curve["convention"], curve["amplitude_factor"])
    if not curve["amplitude_factor"]:
        raise InputError(amplitudes, field="stress_ratio")
    meaning = sentences(
        "The median curve, with no confidence, at the mean load of the tests. TN and TS are the 90 % value over the "
        "10 % value.",
        amplitudes,
        about_departure(Departure(**curve["departure"])),
    )
    return writing.json_bytes(
        {
            "record": {name: value for name, value in curve["pylife"].items() if value is not None},
            "record_in": "amplitudes",
            **{name: curve[name] for name in ("levels", "unit", "amplitude_factor", "departure")},
            "holds_to_cycles": curve["table"][-1]["cycles"],
            "meaning": meaning,
        }
    )


def fe_table(numbers: Numbers) -> bytes:
    """Its first two columns are the design curve. Titles are ASCII, which older programs insist on."""
    curve = _curve(numbers)
    estimates = (f"estimate at {100 * share:g} % failure probability" for share in (curve["probability"], 0.5))
    titles = [f"{curve['levels']} [{curve['unit']}]: {what}" for what in (curve["design_curve"], *estimates)]
    titles = [title.translate({0xA0: " ", 0x2212: "-", 0xB7: "", ord(","): ";"}) for title in titles]
    rows = [
        [round(row["cycles"]), *(float(f"{row[name]:.5g}") for name in ("design", "strength", "strength_50"))]
        for row in curve["table"]
    ]
    return writing.csv_bytes([["Cycles", *titles], *rows], marked=False)


@dataclass(frozen=True)
class DesignerFile:
    title: str
    description: str
    content: Callable[[Numbers], bytes]


DESIGNER_FILES = {
    "pylife-curve.json": DesignerFile(
        Message("table.pylife_title", "The curve for pyLife"),
        Message("table.pylife_description", "k_1, ND, SD, TN and TS of the median curve, in amplitudes."),
        pylife_record,
    ),
    "design-curve.csv": DesignerFile(
        Message("table.fe_title", "The curve for finite-element programs"),
        Message("table.fe_description", "Cycles and level; each column names its probability."),
        fe_table,
    ),
}

"""An evaluation's curve as files for a designer's programs."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from analysis import InputError
from analysis.messages import Message, sentences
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
    return curve


def pylife_record(numbers: Numbers) -> bytes:
    """`pandas.Series(json.load(file)["record"]).woehler` loads it. Without `k_2`, pyLife keeps the curve level."""
    curve = _curve(numbers)
    record = {name: value for name, value in curve["pylife"].items() if value is not None}
    about = {"levels": curve["levels"], "unit": curve["unit"], "holds_to_cycles": curve["table"][-1]["cycles"]}
    meaning = "The median curve, with no confidence. TN and TS are the 90 % value over the 10 % value."
    return writing.json_bytes({"record": record, **about, "meaning": meaning})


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
        Message("table.pylife_description", "k_1, ND, SD, TN and TS of the median curve, with its convention."),
        pylife_record,
    ),
    "design-curve.csv": DesignerFile(
        Message("table.fe_title", "The curve for finite-element programs"),
        Message("table.fe_description", "Cycles and stress; each column names its probability."),
        fe_table,
    ),
}

"""A table of results as people check it, alike in the terminal and on the page."""

from collections import Counter

from analysis import Outcome
from analysis.wording import count, exact, number
from campaigns.presentation import Table
from campaigns.tables.choices import OUTCOME_NAMES
from campaigns.tables.dimensions import DIMENSIONS
from campaigns.tables.results import ResultsTable
from campaigns.tables.specimens import SpecimenList

_NOUNS = {
    Outcome.FAILURE: "failure",
    Outcome.RUNOUT: "run-out",
    Outcome.SUSPENDED: "suspended test",
    Outcome.INVALID: "invalid test",
}


def headline(table: ResultsTable) -> str:
    """8 results at 4 levels from 300 to 400 MPa: 6 failures, 2 run-outs."""
    if not table.rows:
        return "The table has a header, but no results."
    levels = sorted({o.stress for o in table.observations if o.stress})
    where = f" at {number(levels[0], 6)} {table.unit}" if levels else ""
    if len(levels) > 1:
        where = f" at {len(levels)} levels from {number(levels[0], 6)} to {number(levels[-1], 6)} {table.unit}"
    outcomes = Counter(o.outcome for o in table.observations)
    kinds = ", ".join(count(outcomes[outcome], noun) for outcome, noun in _NOUNS.items() if outcomes[outcome])
    return f"{count(len(table.rows), 'result')}{where}: {kinds}."


def rows_table(table: ResultsTable, most: int | None = None) -> Table:
    titles = {
        "row": "Row",
        "specimen": "Specimen",
        "stress": f"{table.quantity} ({table.unit})",
        "measured_stress": f"Measured ({table.unit})",
        "cycles": "Cycles",
        "outcome": "Outcome",
        "notches": "Notches",
        "broken_notch": "Broken notch",
        "stress_ratio": "R",
        "strain_amplitude": "Strain amplitude",
        "place": "Place",
        "origin": "Origin",
        "mode": "Mode",
        "note": "Note",
    }
    derived = ["stress_ratio"] if any(o.stress_ratio is not None for o in table.observations) else []
    keys = [key for key in titles if key in ("row", "outcome", *table.columns, *derived)]
    lines = []
    for row in table.rows[:most]:
        o = row.observation
        texts = {"row": str(row.row), "specimen": o.specimen, "outcome": OUTCOME_NAMES[o.outcome], "note": row.note}
        texts |= {"place": row.place, "origin": row.origin, "mode": row.mode}
        lines.append([texts[key] if key in texts else _figure(getattr(o, key)) for key in keys])
    caption = (
        count(len(lines), "result")
        if len(lines) == len(table.rows)
        else f"The first {len(lines)} of {exact(len(table.rows))} results"
    )
    return Table(caption, [titles[key] for key in keys], lines)


def list_headline(listed: SpecimenList) -> str:
    return f"{count(len(listed.rows), 'specimen')}, from {listed.rows[0].code} to {listed.rows[-1].code}."


def list_table(listed: SpecimenList, most: int | None = None) -> Table:
    names = ["row", "code", *listed.columns]
    rows = [
        [_figure(row.dimensions.get(name)) if name in DIMENSIONS else str(getattr(row, name)) for name in names]
        for row in listed.rows[:most]
    ]
    caption = "Specimens" if len(rows) == len(listed.rows) else f"The first {len(rows)} specimens"
    return Table(caption, [name.capitalize() + (" (mm)" if name in DIMENSIONS else "") for name in names], rows)


def _figure(value: float | None) -> str:
    return "" if value is None else exact(value)

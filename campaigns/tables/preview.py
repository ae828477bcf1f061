"""A table of results as people check it, alike in the terminal and on the page."""

from collections import Counter

from analysis import Outcome
from analysis.wording import count, exact, number
from campaigns.presentation import Table
from campaigns.tables.choices import OUTCOME_NAMES
from campaigns.tables.results import ResultsTable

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
        "note": "Note",
    }
    keys = [key for key in titles if key in ("row", "outcome", *table.columns)]
    lines = []
    for row in table.rows[:most]:
        o = row.observation
        texts = {"row": str(row.row), "specimen": o.specimen, "outcome": OUTCOME_NAMES[o.outcome], "note": row.note}
        lines.append([texts[key] if key in texts else _figure(getattr(o, key)) for key in keys])
    caption = (
        count(len(lines), "result")
        if len(lines) == len(table.rows)
        else f"The first {len(lines)} of {exact(len(table.rows))} results"
    )
    return Table(caption, [titles[key] for key in keys], lines)


def _figure(value: float | None) -> str:
    return "" if value is None else exact(value)

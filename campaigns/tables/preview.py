"""A table of results as people check it, alike in the terminal and on the page."""

from collections import Counter
from collections.abc import Sequence

from analysis import Outcome
from analysis.messages import Joined, Message, Plural
from analysis.wording import exact, number
from campaigns.evaluators.options import quantity_label
from campaigns.evaluators.orders.levels import ratio_figure
from campaigns.presentation import Table
from campaigns.tables.choices import BEFORE, FAILURE_CYCLES, OUTCOME_NAMES, ROLE_TITLES
from campaigns.tables.dimensions import DIMENSIONS
from campaigns.tables.intervals import FIRST_CYCLE
from campaigns.tables.result_rows import ResultRow
from campaigns.tables.results import ResultsTable
from campaigns.tables.specimens import SpecimenList

_TITLES = {
    "row": Message("table.heading.row", "Row"),
    "specimen": Message("table.heading.specimen", "Specimen"),
    "cycles": Message("table.heading.cycles", "Cycles"),
    "intact_cycles": ROLE_TITLES["intact_cycles"],
    "outcome": Message("table.heading.outcome", "Outcome"),
    "notches": Message("table.heading.notches", "Notches"),
    "broken_notch": Message("table.heading.broken_notch", "Broken notch"),
    "strain_amplitude": Message("table.heading.strain_amplitude", "Strain amplitude"),
    "place": Message("table.heading.place", "Place"),
    "origin": Message("table.heading.origin", "Origin"),
    "mode": Message("table.heading.mode", "Mode"),
    "note": Message("table.heading.note", "Note"),
    "code": Message("table.heading.code", "Code"),
    "batch": Message("table.heading.batch", "Batch"),
    "pinion": Message("table.heading.pinion", "Pinion"),
    "wheel": Message("table.heading.wheel", "Wheel"),
    "diameter": Message("table.heading.diameter", "Diameter (mm)"),
    "width": Message("table.heading.width", "Width (mm)"),
    "thickness": Message("table.heading.thickness", "Thickness (mm)"),
}
_RESULT_COLUMNS = (
    *("row", "specimen", "stress", "measured_stress", "intact_cycles", "cycles", "outcome", "notches", "broken_notch"),
    *("stress_ratio", "strain_amplitude", "place", "origin", "mode", "note"),
)


def headline(table: ResultsTable) -> str:
    """8 results at 4 levels from 300 to 400 MPa: 6 failures, 2 run-outs."""
    if not table.rows:
        return Message("table.no_results_below_header", "The table has a header, but no results.")
    levels = sorted({o.stress for o in table.observations if o.stress})
    results, kinds = _results(len(table.rows)), _outcomes(Counter(o.outcome for o in table.observations))
    if not levels:
        return Message("table.headline", "{results}: {kinds}.", results=results, kinds=kinds)
    lowest, highest = number(levels[0], 6), number(levels[-1], 6)
    if len(levels) == 1:
        return Message(
            "table.headline_one_level",
            "{results} at {level}: {kinds}.",
            results=results,
            level=Joined(" ", [lowest, table.unit]),
            kinds=kinds,
        )
    return Plural(
        "table.headline_levels",
        "{results} at {levels} levels from {lowest} to {highest}: {kinds}.",
        "{results} at {levels} levels from {lowest} to {highest}: {kinds}.",
        len(levels),
        results=results,
        levels=len(levels),
        lowest=lowest,
        highest=Joined(" ", [highest, table.unit]),
        kinds=kinds,
    )


def _results(n: int) -> str:
    return Plural("table.results", "{n} result", "{n} results", n)


def _outcomes(counts: Counter[Outcome]) -> str:
    kinds = (
        Plural("table.failures", "{n} failure", "{n} failures", counts[Outcome.FAILURE]),
        Plural("table.runouts", "{n} run-out", "{n} run-outs", counts[Outcome.RUNOUT]),
        Plural("table.suspended", "{n} suspended test", "{n} suspended tests", counts[Outcome.SUSPENDED]),
        Plural("table.invalid", "{n} invalid test", "{n} invalid tests", counts[Outcome.INVALID]),
    )
    return Joined(", ", (kind for kind in kinds if kind.n))


def rows_table(table: ResultsTable, most: int | None = None) -> Table:
    rows = table.rows[:most]
    caption = (
        _results(len(rows))
        if len(rows) == len(table.rows)
        else Plural(
            "table.first_results",
            "The first {shown} of {n} results",
            "The first {shown} of {n} results",
            len(table.rows),
            shown=len(rows),
        )
    )
    return _listed(caption, table, rows)


def doubted_table(table: ResultsTable) -> Table | None:
    """Every row that deserves a second look."""
    rows = list({row.row: row for row in table.rows if row.row in table.doubted}.values())
    caption = Plural("table.rows_to_check", "{n} row to check", "{n} rows to check", len(rows))
    return _listed(caption, table, rows) if rows else None


def _listed(caption: str, table: ResultsTable, rows: Sequence[ResultRow]) -> Table:
    quantity, unit = quantity_label(table.quantity), table.unit or "–"
    titles = {
        **_TITLES,
        "stress": Message("table.heading.level", "{quantity} ({unit})", quantity=quantity, unit=unit),
        "measured_stress": Message("table.heading.measured", "Measured ({unit})", unit=unit),
        "stress_ratio": "R",
    }
    tests = table.observations
    derived = [key for key in ("stress_ratio", "intact_cycles") if any(getattr(o, key) is not None for o in tests)]
    keys = [key for key in _RESULT_COLUMNS if key in ("row", "outcome", *table.columns, *derived)]
    return Table(caption, [titles[key] for key in keys], [_line(row, keys) for row in rows])


def _line(row: ResultRow, keys: Sequence[str]) -> list[str]:
    o = row.observation
    texts = {"row": str(row.row), "specimen": o.specimen, "outcome": OUTCOME_NAMES[o.outcome], "note": row.note}
    texts |= {"place": row.place, "origin": row.origin, "mode": row.mode}
    if o.stress_ratio is not None:
        texts["stress_ratio"] = ratio_figure(o.stress_ratio)
    if o.intact_cycles == FIRST_CYCLE:
        texts |= {"intact_cycles": "", "outcome": FAILURE_CYCLES[BEFORE]}
    return [texts[key] if key in texts else _figure(getattr(o, key)) for key in keys]


def list_headline(listed: SpecimenList) -> str:
    return Plural(
        "table.list_headline",
        "{n} specimen, from {first} to {last}.",
        "{n} specimens, from {first} to {last}.",
        len(listed.rows),
        first=listed.rows[0].code,
        last=listed.rows[-1].code,
    )


def list_table(listed: SpecimenList, most: int | None = None) -> Table:
    names = ["row", "code", *listed.columns]
    rows = [
        [_figure(row.dimensions.get(name)) if name in DIMENSIONS else str(getattr(row, name)) for name in names]
        for row in listed.rows[:most]
    ]
    caption = (
        Message("table.specimens", "Specimens")
        if len(rows) == len(listed.rows)
        else Plural(
            "table.first_specimens",
            "The first {shown} specimens",
            "The first {shown} specimens",
            len(rows),
            shown=len(rows),
        )
    )
    return Table(caption, [_TITLES[name] for name in names], rows)


def _figure(value: float | None) -> str:
    return "" if value is None else exact(value)

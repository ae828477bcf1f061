"""What a report says of each test's fracture and conditions, and its appendix of photos."""

from collections.abc import Sequence
from typing import Any

from analysis.messages import Capitalized, Joined, Message
from analysis.wording import exact, number, with_unit
from campaigns.evaluators import labels
from campaigns.evidence.reports.content import Photo
from campaigns.evidence.reports.tested import Tested, without_empty_columns
from campaigns.models import Attachment, Result
from campaigns.models.conditions import CONDITIONS
from campaigns.models.fractures import ASPECT_WORDS, DEFECT, FRACTOGRAPHY
from campaigns.presentation import Table
from campaigns.workflow.queries.fractures import fracture_in_words
from campaigns.workflow.queries.orders import printed_photos

IN_RESULTS = ("origin", "mode")
"""These are columns of the results too."""


def title_of(name: str) -> str:
    field: Any = Result._meta.get_field(name)
    return Capitalized(ASPECT_WORDS.get(name) or field.verbose_name)


def fracture_table(tested: Tested) -> list[Table]:
    """None where it would only repeat the results."""
    stated = any(getattr(one, name) not in ("", None) for one in tested.current.values() for name in ("place", *DEFECT))
    return [_table(tested, Message("report.fractures", "Fractures"), FRACTOGRAPHY)] if stated else []


def conditions_table(tested: Tested) -> list[Table]:
    """What all tests have in common is on the first page."""
    results = tested.current.values()
    differing = [name for name in CONDITIONS if len({getattr(one, name) for one in results}) > 1]
    return (
        [_table(tested, Message("report.actual_conditions", "Conditions as recorded"), differing)] if differing else []
    )


def photos(tested: Tested) -> list[Photo]:
    return [Photo(photo.sha256, _caption(tested, photo)) for photo in printed_photos(tested.campaign)]


def _table(tested: Tested, caption: str, names: Sequence[str]) -> Table:
    rows = []
    for run in tested.runs:
        values = [getattr(tested.current.get(run.pk), name, None) for name in names]
        cells = [exact(value) if isinstance(value, int | float) else value or "" for value in values]
        if any(cells):
            rows.append([str(run.number), run.specimen_code, *cells])
    columns = [Message("report.test", "Test"), Message("report.specimen", "Specimen"), *map(title_of, names)]
    return without_empty_columns(caption, columns, rows)


def _caption(tested: Tested, photo: Attachment) -> str:
    """Such as "Test 3 (A-03): 420 MPa, 512 000 cycles", then the fracture, then the photo's own words."""
    result = tested.current.get(photo.run_id or 0)
    if result is None:
        return Joined(": ", [str(photo.run or ""), photo.description or photo.name])
    cycles = exact(result.cycles) if result.cycles else ""
    if cycles and result.intact_cycles is not None:
        cycles = labels.span(exact(result.intact_cycles), cycles)
    test = [
        with_unit(number(result.stress, 6), tested.campaign.unit) if result.stress else "",
        cycles and Message("entry.cycles", "{cycles} cycles", cycles=cycles),
    ]
    outcome = "" if result.outcome == "failure" else result.get_outcome_display()
    heading = Joined(": ", [str(photo.run), Joined(", ", test)])
    lines = [labels.with_aside(heading, outcome) if outcome else heading, fracture_in_words(result)]
    return Joined("\n", [*lines, photo.description])

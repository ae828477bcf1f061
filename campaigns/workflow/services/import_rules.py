"""Which rows of a file are new to a campaign, and the results that they stand for. Nothing is stored here."""

import hashlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from django.core.exceptions import ValidationError

from analysis import InputError, Outcome
from analysis.messages import Joined, Message, Plural, sentences
from analysis.plausibility import FAR_OFF, typical_life
from analysis.wording import exact, number
from campaigns.base import clock
from campaigns.evaluators.options import quantity_noun, unit_name
from campaigns.models import Attachment, Campaign, Result, Run, Specimen, User
from campaigns.tables import ResultRow, ResultsTable
from campaigns.tables.choices import ROLES
from campaigns.tables.circumstances import CIRCUMSTANCES
from campaigns.tables.headers import OVER_CORRECTION, as_level
from campaigns.tables.phrases import or_chain
from campaigns.tables.problems import quoted
from campaigns.tables.repeats import Test, identify, new_positions
from campaigns.tables.results import require_one_series
from campaigns.workflow.kinds import IMPORTED, is_static, quantity_of
from campaigns.workflow.queries.stock import available_specimens
from campaigns.workflow.services.result_rules import Entry, make_result
from campaigns.workflow.services.runs import next_run_number

_LEVELS_COMPARED = 50
_NO_REASON = Message("import.marked_invalid", "Marked as invalid in the imported file.")


@dataclass(frozen=True)
class Import:
    """What an import adds, or would add. `known` counts the rows that the campaign has already."""

    table: ResultsTable
    results: Sequence[Result]
    known: int
    warnings: Sequence[str]
    attachment: Attachment | None = None


def rehearse_import(*, actor: User, campaign: Campaign, table: ResultsTable, alike: str | None = None) -> Import:
    """Check the table against the campaign and its rules, and store nothing. The campaign may be unsaved."""
    if not table.rows:
        raise InputError(Message("import.no_results", "The table has no results."), field="file")
    require_one_series(table)
    if table.grouping and table.grouping.competing:
        raise InputError(
            Message(
                "import.one_failure_mode",
                "A record holds every failure as it happened. Import all rows, and choose the failure mode in the "
                "plan.",
            ),
            field="group",
        )
    warnings = [*table.warnings, *_check_quantity(campaign, table)]
    if alike == "new" and rows_digest(table) in _imported_digests(campaign):
        alike = "same"  # The very same rows again are a repeat, whatever is said of them.
    tests = [(row.row, _test_of(row)) for row in table.rows]
    rows = [table.rows[position] for position in new_positions(tests, _stored_tests(campaign), alike=alike)]
    specimens = _registered(campaign, rows)
    results = []
    for run_number, row in enumerate(rows, next_run_number(campaign) if campaign.pk else 1):
        try:
            run = _run(campaign, row, run_number, specimens.get(row.row), "notches" in table.columns, actor)
            results.append(make_result(campaign, run, _entry(row), actor=actor, imported=True))
        except (InputError, ValidationError) as error:
            raise InputError(
                Message("table.row_problem", "Row {row}: {problem}", row=row.row, problem=_in_words(error)),
                field="file",
            ) from error
    _doubt_lives(campaign, results)
    doubts = [
        Message("table.row_problem", "Row {row}: {problem}", row=row.row, problem=text)
        for row, result in zip(rows, results, strict=True)
        for text in result.warnings
    ]
    table = replace(
        table, doubted={*table.doubted, *(row.row for row, r in zip(rows, results, strict=True) if r.warnings)}
    )
    more = Plural(
        "import.more_warnings",
        "There are {n} more warning; each is kept with its result.",
        "There are {n} more warnings; each is kept with its result.",
        len(doubts[10:]),
    )
    return Import(table, results, len(table.rows) - len(rows), [*warnings, *doubts[:10], *([more] if more.n else [])])


def _check_quantity(campaign: Campaign, table: ResultsTable) -> Iterator[str]:
    if "stress" not in table.columns:
        if campaign.kind != IMPORTED:
            raise InputError(
                Message(
                    "import.no_stress_column",
                    "The table has no column of levels, and this campaign's results need one.",
                ),
                field="file",
            )
        return
    ours = Message(
        "import.quantity_in_unit",
        "{quantity} in {unit}",
        quantity=quantity_noun(quantity_of(campaign)),
        unit=unit_name(campaign.unit),
    )
    convention = as_level(quantity_of(campaign)).convention
    if table.unit != campaign.unit:
        raise InputError(
            Message(
                "import.other_unit",
                "The file's levels are in {unit}; this campaign's are the {ours}.",
                unit=unit_name(table.unit),
                ours=ours,
            ),
            field="stress_unit",
        )
    other_basis = table.quantity.endswith(OVER_CORRECTION) and not campaign.basis_over_correction
    if other_basis or (table.convention and convention and table.convention != convention):
        raise InputError(
            Message(
                "import.other_quantity",
                "The file's levels are the {theirs}; this campaign's are the {ours}. Convert the column.",
                theirs=quantity_noun(table.quantity),
                ours=ours,
            ),
            field="file",
        )
    unsaid_basis = campaign.basis_over_correction and not table.quantity.endswith(OVER_CORRECTION)
    if (table.convention != convention or unsaid_basis) and not is_static(campaign):
        yield Message(
            "import.quantity_assumed",
            "The file's {theirs} is taken as the campaign's {ours}. Check that they are the same.",
            theirs=quantity_noun(table.quantity),
            ours=ours,
        )


def _test_of(row: ResultRow) -> Test:
    o = row.observation
    return identify(o.specimen, o.stress, o.cycles, o.outcome)


def _stored_tests(campaign: Campaign) -> list[list[Test]]:
    forms: dict[int, list[Test]] = {}
    fields = ("run", "run__specimen_code", "stress", "cycles", "outcome", "entered_outcome")
    for run, code, stress, cycles, *outcomes in campaign.results.values_list(*fields) if campaign.pk else ():
        forms.setdefault(run, []).extend(identify(code, stress, cycles, outcome) for outcome in outcomes)
    return list(forms.values())


def rows_digest(table: ResultsTable) -> str:
    return hashlib.sha256(repr([tuple(_test_of(row)) for row in table.rows]).encode()).hexdigest()


def _imported_digests(campaign: Campaign) -> set[str]:
    return {event.data["rows_sha256"] for event in campaign.events.filter(action="results.imported").iterator(10)}


def _registered(campaign: Campaign, rows: Sequence[ResultRow]) -> dict[int, Specimen]:
    """By row: the specimens in stock that a planned campaign's rows name, which the import uses up."""
    if campaign.kind == IMPORTED:
        return {}
    codes = Specimen.objects.select_related("design").in_bulk({r.observation.specimen for r in rows}, field_name="code")
    free = set(available_specimens(campaign).values_list("pk", flat=True))
    found = {}
    for row in rows:
        if specimen := codes.get(row.observation.specimen):
            if specimen.pk not in free:
                raise InputError(
                    Message(
                        "import.specimen_unavailable",
                        "Row {row}: the specimen {code} is registered, but is used already or not of this campaign's "
                        "material, design and batch.",
                        row=row.row,
                        code=quoted(specimen.code),
                    ),
                    field="file",
                )
            if not (row.observation.outcome is Outcome.INVALID and row.observation.cycles == 0):
                free.remove(specimen.pk)
            found[row.row] = specimen
    return found


def _run(campaign: Campaign, row: ResultRow, number: int, specimen: Specimen | None, stated: bool, actor: User) -> Run:
    """`stated` says whether the file gives the number of notches."""
    possible = {design.notches for design in ([specimen.design] if specimen else campaign.designs)}
    notches = row.observation.notches if stated or not possible else max(possible)
    if possible and (notches not in possible or (len(possible) > 1 and not stated)):
        listed = or_chain(map(str, sorted(possible)))
        raise InputError(
            Message(
                "import.other_notches",
                "The bars here have {notches} notches; a column of notches must say the same.",
                notches=listed,
            )
        )
    run = Run(
        campaign=campaign,
        number=number,
        specimen=specimen,
        specimen_code=row.observation.specimen,
        notches=notches,
        retested=row.observation.retested,
        stress=None if is_static(campaign) else row.observation.stress,
        is_open=False,
        started_by=actor,
        recorded_at=clock.now(),
    )
    Run._meta.get_field("specimen_code").run_validators(run.specimen_code)
    return run


def _entry(row: ResultRow) -> Entry:
    o = row.observation
    explained = o.outcome in (Outcome.INVALID, Outcome.SUSPENDED)
    return Entry(
        outcome=o.outcome.value,
        cycles=None if o.cycles is None else round(o.cycles),
        stress=o.stress,
        measured_stress=o.measured_stress,
        broken_notch=o.broken_notch,
        reason=(row.note or (_NO_REASON if o.outcome is Outcome.INVALID else "")) if explained else "",
        note="" if explained else row.note,
        intact_cycles=None if o.intact_cycles is None else round(o.intact_cycles),
        **{name: getattr(o, name) for name in ("survived_stress", "stress_ratio", "strain_amplitude")},
        **{name: getattr(row, name) for name in ("place", "origin", "mode", *CIRCUMSTANCES)},
    )


def _doubt_lives(campaign: Campaign, results: Sequence[Result]) -> None:
    """The look that a typed life gets, taken once for each level so that the time stays linear."""
    failures = [result for result in results if result.outcome == Outcome.FAILURE and result.cycles and result.stress]
    levels = {result.stress for result in failures}
    if not 0 < len(levels) <= _LEVELS_COMPARED:
        return
    everything = [*(campaign.observations() if campaign.pk else ()), *(result.observation() for result in failures)]
    usual = {level: typical_life(everything[:: len(everything) // 2000 + 1], level) for level in levels}
    for result in failures:
        life, cycles = usual[result.stress], result.cycles or 0
        if life and not life / FAR_OFF < cycles < life * FAR_OFF:
            result.warnings.append(
                Message(
                    "import.unusual_life",
                    "{cycles} cycles is far from the usual {usual} at this level.",
                    cycles=exact(cycles),
                    usual=number(life, 2),
                )
            )


def _in_words(error: InputError | ValidationError) -> str:
    if isinstance(error, InputError):
        return str(error)
    if hasattr(error, "error_dict"):
        fields = error.message_dict.items()
        return sentences(*(Joined(": ", [name.replace("_", " "), sentences(*texts)]) for name, texts in fields))
    return Joined(": ", [ROLES["specimen"], sentences(*error.messages)])

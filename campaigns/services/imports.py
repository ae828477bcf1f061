"""Results from a file, into a campaign: all rows or none, by the rules of typed results, and never twice."""

import hashlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

from django.core.exceptions import ValidationError
from django.core.files.base import ContentFile
from django.db import transaction

from analysis import InputError, Outcome
from analysis.plain import plain
from analysis.plausibility import FAR_OFF, typical_life
from analysis.wording import count, exact, number
from campaigns import clock
from campaigns.errors import Conflict
from campaigns.history.writing import created, record_event
from campaigns.kinds import IMPORTED, evaluator_of, is_static, quantity_of
from campaigns.models import Attachment, Campaign, Result, Role, Run, Specimen, User
from campaigns.queries.steps import available_specimens
from campaigns.services.attachments import add_attachment
from campaigns.services.base import lock_unapproved, require_role
from campaigns.services.campaigns import plan_campaign
from campaigns.services.progress import renew
from campaigns.services.result_rules import Entry, make_result
from campaigns.services.results import spends_specimen
from campaigns.services.runs import next_run_number
from campaigns.tables import Choices, ResultRow, ResultsTable
from campaigns.tables.headers import OVER_CORRECTION, as_level
from campaigns.tables.methods import read_for_method
from campaigns.tables.problems import quoted
from campaigns.tables.repeats import Test, identify, new_positions

ROWS_PER_EVENT = 500
"""A large import is written as several events, so that each stays small enough to show and to check."""

_LEVELS_COMPARED = 50
_NO_REASON = "Marked as invalid in the imported file."


@dataclass(frozen=True)
class Import:
    """What an import adds, or would add. `known` counts the rows that the campaign has already."""

    table: ResultsTable
    results: Sequence[Result]
    known: int
    warnings: Sequence[str]
    attachment: Attachment | None = None


def read_for(campaign: Campaign, data: bytes, choices: Choices) -> ResultsTable:
    """The file as results of this campaign. Its run-out limit stands in for a missing outcome column."""
    limit = choices.runout_cycles or campaign.runout_cycles
    notches = choices.notches or max((design.notches for design in campaign.designs), default=None)
    return read_for_method(evaluator_of(campaign), data, replace(choices, runout_cycles=limit, notches=notches))


def rehearse_import(*, actor: User, campaign: Campaign, table: ResultsTable, alike: str | None = None) -> Import:
    """Check the table against the campaign and its rules, and store nothing."""
    if not table.rows:
        raise InputError("The table has no results.", field="file")
    warnings = [*table.warnings, *_check_quantity(campaign, table)]
    if alike == "new" and _digest(table) in _imported_digests(campaign):
        alike = "same"  # The very same rows again are a repeat, whatever is said of them.
    tests = [(row.row, _test_of(row)) for row in table.rows]
    rows = [table.rows[position] for position in new_positions(tests, _stored_tests(campaign), alike=alike)]
    specimens = _registered(campaign, rows)
    results = []
    for run_number, row in enumerate(rows, next_run_number(campaign)):
        try:
            run = _run(campaign, row, run_number, specimens.get(row.row), "notches" in table.columns, actor)
            results.append(make_result(campaign, run, _entry(row), actor=actor, imported=True))
        except (InputError, ValidationError) as error:
            raise InputError(f"Row {row.row}: {_in_words(error)}", field="file") from error
    _doubt_lives(campaign, results)
    doubts = [f"Row {row.row}: {text}" for row, result in zip(rows, results, strict=True) for text in result.warnings]
    more = (
        [f"There are {count(len(doubts) - 10, 'more warning')}; each is kept with its result."] if doubts[10:] else []
    )
    return Import(table, results, len(table.rows) - len(rows), [*warnings, *doubts[:10], *more])


def import_results(
    *, actor: User, campaign: Campaign, name: str, data: bytes, choices: Choices | None = None, alike: str | None = None
) -> Import:
    """Add the file's new rows, and keep the file. `alike` is "same" or "new", for equal rows without a specimen."""
    require_role(actor, Role.MANAGER)
    choices = choices or Choices()
    return _store(actor, campaign, name, data, choices, read_for(campaign, data, choices), alike)


def import_as_campaign(
    *, actor: User, code: str, method: str, name: str, data: bytes, choices: Choices | None = None, **values: Any
) -> tuple[Campaign, Import]:
    """Keep a file as a campaign of its own, which needs no rig, material or registered specimen."""
    require_role(actor, Role.MANAGER)
    choices = choices or Choices()
    table = read_for_method(method, data, choices)
    convention = values.pop("convention", None) or table.convention
    if table.convention not in ("", convention):
        raise InputError(f"The file's levels are the {table.quantity.lower()}.", field="convention")
    plan = {"method": method}
    if convention:
        values["convention"] = convention
    if not convention or table.unit != "MPa":  # Then the campaign's convention alone would misname the levels.
        plan["quantity"] = as_level(f"{convention} [{table.unit}]").quantity
    if table.quantity.endswith(OVER_CORRECTION):
        values["basis_over_correction"] = True
    if choices.runout_cycles:
        values["runout_cycles"] = round(choices.runout_cycles)
    with transaction.atomic():
        campaign = plan_campaign(actor=actor, code=code, kind=IMPORTED, plan=plan, unit=table.unit, **values)
        return campaign, _store(actor, campaign, name, data, choices, table, None)


@transaction.atomic
def _store(
    actor: User, campaign: Campaign, name: str, data: bytes, choices: Choices, table: ResultsTable, alike: str | None
) -> Import:
    campaign = lock_unapproved(campaign)
    require_importable(campaign)
    found = rehearse_import(actor=actor, campaign=campaign, table=table, alike=alike)
    if not found.results:
        return found
    _spend_specimens(found.results)
    file = add_attachment(
        actor=actor, file=ContentFile(data, name=name), campaign=campaign, description="Imported table"
    )
    about = {"file": file.name, "sha256": file.sha256, "attachment": file.pk, "rows_sha256": _digest(table)}
    account = plain({"choices": choices.given(), "understood": table.understood, "warnings": found.warnings})
    for start in range(0, len(found.results), ROWS_PER_EVENT):
        results = found.results[start : start + ROWS_PER_EVENT]
        Run.objects.bulk_create([result.run for result in results])
        Result.objects.bulk_create(results)
        record_event(
            "results.imported",
            actor=actor,
            subject=f"{count(len(results), 'result')} from {file.name}",
            campaign=campaign,
            changes=[created(record) for result in results for record in (result.run, result)],
            data={**about, "results": len(results), **({} if start else account)},
        )
    renew(campaign, actor=actor)
    return replace(found, attachment=file)


def require_importable(campaign: Campaign) -> None:
    if campaign.status not in (Campaign.Status.RUNNING, Campaign.Status.COMPLETED):
        raise Conflict(f"{campaign} is {campaign.status}. Results go into a campaign that is running or completed.")
    if run := campaign.runs.filter(is_open=True, exclusive=True).first():
        raise Conflict(f"{run} is still open, and the order of tests matters here. Have it logged first.")


def _check_quantity(campaign: Campaign, table: ResultsTable) -> Iterator[str]:
    if "stress" not in table.columns:
        if campaign.kind != IMPORTED:
            raise InputError("The table has no stress column, and this campaign's results need one.", field="file")
        return
    ours = f"{quantity_of(campaign).lower()} in {campaign.unit}"
    convention = as_level(quantity_of(campaign)).convention
    if table.unit != campaign.unit:
        raise InputError(f"The file's levels are in {table.unit}; this campaign's are the {ours}.", field="stress_unit")
    other_basis = table.quantity.endswith(OVER_CORRECTION) and not campaign.basis_over_correction
    if other_basis or (table.convention and convention and table.convention != convention):
        raise InputError(
            f"The file's levels are the {table.quantity.lower()}; this campaign's are the {ours}. Convert the column.",
            field="file",
        )
    unsaid_basis = campaign.basis_over_correction and not table.quantity.endswith(OVER_CORRECTION)
    if (table.convention != convention or unsaid_basis) and not is_static(campaign):
        yield f"The file's {table.quantity.lower()} is taken as the campaign's {ours}. Check that they are the same."


def _test_of(row: ResultRow) -> Test:
    o = row.observation
    return identify(o.specimen, o.stress, o.cycles, o.outcome)


def _stored_tests(campaign: Campaign) -> list[list[Test]]:
    forms: dict[int, list[Test]] = {}
    fields = ("run", "run__specimen_code", "stress", "cycles", "outcome", "entered_outcome")
    for run, code, stress, cycles, *outcomes in campaign.results.values_list(*fields):
        forms.setdefault(run, []).extend(identify(code, stress, cycles, outcome) for outcome in outcomes)
    return list(forms.values())


def _digest(table: ResultsTable) -> str:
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
                    f"Row {row.row}: the specimen {quoted(specimen.code)} is registered, but is used already or not of "
                    "this campaign's material, design and batch.",
                    field="file",
                )
            if not (row.observation.outcome is Outcome.INVALID and row.observation.cycles == 0):
                free.remove(specimen.pk)
            found[row.row] = specimen
    return found


def _spend_specimens(results: Sequence[Result]) -> None:
    spent = sorted(r.run.specimen.pk for r in results if r.run.specimen and spends_specimen(r))
    for start in range(0, len(spent), ROWS_PER_EVENT):
        some = spent[start : start + ROWS_PER_EVENT]
        free = Specimen.objects.filter(pk__in=some, state=Specimen.State.AVAILABLE)
        if free.update(state=Specimen.State.TESTED) != len(some):
            raise Conflict("One of the file's specimens has just been taken for another test. Nothing was imported.")


def _run(campaign: Campaign, row: ResultRow, number: int, specimen: Specimen | None, stated: bool, actor: User) -> Run:
    """`stated` says whether the file gives the number of notches."""
    possible = {design.notches for design in ([specimen.design] if specimen else campaign.designs)}
    notches = row.observation.notches if stated or not possible else max(possible)
    if possible and (notches not in possible or (len(possible) > 1 and not stated)):
        listed = " or ".join(map(str, sorted(possible)))
        raise InputError(f"The bars here have {listed} notches; a column of notches must say the same.")
    run = Run(
        campaign=campaign,
        number=number,
        specimen=specimen,
        specimen_code=row.observation.specimen,
        notches=notches,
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
    )


def _doubt_lives(campaign: Campaign, results: Sequence[Result]) -> None:
    """The look that a typed life gets, taken once for each level so that the time stays linear."""
    failures = [result for result in results if result.outcome == Outcome.FAILURE and result.cycles and result.stress]
    levels = {result.stress for result in failures}
    if not 0 < len(levels) <= _LEVELS_COMPARED:
        return
    everything = [result.observation() for result in (*campaign.current_results(), *failures)]
    usual = {level: typical_life(everything[:: len(everything) // 2000 + 1], level) for level in levels}
    for result in failures:
        life, cycles = usual[result.stress], result.cycles or 0
        if life and not life / FAR_OFF < cycles < life * FAR_OFF:
            result.warnings.append(f"{exact(cycles)} cycles is far from the usual {number(life, 2)} at this level.")


def _in_words(error: InputError | ValidationError) -> str:
    if isinstance(error, InputError):
        return str(error)
    if hasattr(error, "error_dict"):
        return " ".join(f"{name.replace('_', ' ')}: {' '.join(texts)}" for name, texts in error.message_dict.items())
    return f"specimen: {' '.join(error.messages)}"

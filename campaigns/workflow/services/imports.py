"""Results from a file, into a campaign: all rows or none, by the rules of typed results, and never twice."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from django.core.files.base import ContentFile
from django.db import transaction

from analysis import InputError
from analysis.messages import Message, Plural
from campaigns.base.errors import Conflict
from campaigns.evaluators.options import quantity_noun
from campaigns.history.writing import Change, record_event
from campaigns.models import Campaign, Result, Role, Run, Specimen, User
from campaigns.tables import Choices, ResultsTable
from campaigns.tables.headers import OVER_CORRECTION, as_level
from campaigns.tables.methods import read_for_method
from campaigns.tables.phrases import cased
from campaigns.workflow.kinds import IMPORTED, evaluator_of
from campaigns.workflow.services.attachments import add_attachment
from campaigns.workflow.services.base import lock, require_role, require_unapproved
from campaigns.workflow.services.bulk import Batch
from campaigns.workflow.services.campaigns import plan_campaign, unsaved_campaign
from campaigns.workflow.services.import_rules import Import, rehearse_import, rows_digest
from campaigns.workflow.services.orders import change_order
from campaigns.workflow.services.progress import renew
from campaigns.workflow.services.results import spends_specimen
from campaigns.workflow.services.runs import next_run_number

ROWS_PER_EVENT = 500
"""A large import is written as several events, so that each stays small enough to show and to check."""


@dataclass(frozen=True)
class _Prepared:
    found: Import
    runs: Batch
    results: Batch
    digest: str
    origin: Mapping[str, Any] = field(default_factory=dict)


def read_for(campaign: Campaign, data: bytes, choices: Choices) -> ResultsTable:
    """The file as results of this campaign. Its run-out limit stands in for a missing outcome column."""
    limit = choices.runout_cycles or campaign.runout_cycles
    notches = choices.notches or max((design.notches for design in campaign.designs), default=None)
    return read_for_method(evaluator_of(campaign), data, replace(choices, runout_cycles=limit, notches=notches))


def import_results(
    *, actor: User, campaign: Campaign, name: str, data: bytes, choices: Choices | None = None, alike: str | None = None
) -> Import:
    """Add the file's new rows, and keep the file. `alike` is "same" or "new", for equal rows without a specimen."""
    require_role(actor, Role.MANAGER)
    choices = choices or Choices()
    seen = Campaign.objects.get(pk=campaign.pk)
    require_importable(seen)
    ready = _prepare(actor, seen, read_for(seen, data, choices), alike)
    with transaction.atomic():
        campaign = lock(seen)
        require_importable(campaign)
        if campaign.version != seen.version:  # A result or an amendment came in between.
            ready = _prepare(actor, campaign, read_for(campaign, data, choices), alike)
        return _store(actor, campaign, ContentFile(data, name=name), choices, ready)


def import_as_campaign(
    *,
    actor: User,
    code: str,
    method: str,
    name: str,
    data: bytes,
    choices: Choices | None = None,
    order: Mapping[str, Any] | None = None,
    origin: Mapping[str, Any] | None = None,
    **values: Any,
) -> tuple[Campaign, Import]:
    """Keep a file as a campaign of its own, which needs no rig, material or registered specimen.

    `origin` goes into the history with the import, to say what the file was made from.
    """
    require_role(actor, Role.MANAGER)
    choices = choices or Choices()
    table = read_for_method(method, data, choices)
    convention = values.pop("convention", None) or table.convention
    if table.convention not in ("", convention):
        raise InputError(
            Message(
                "table.levels_are_other",
                "The file's levels are the {quantity}.",
                quantity=quantity_noun(table.quantity),
            ),
            field="convention",
        )
    plan = {"method": method}
    if convention:
        values["convention"] = convention
    if not convention or table.unit != "MPa":  # Then the campaign's convention alone would misname the levels.
        plan["quantity"] = as_level(f"{convention} [{table.unit}]").quantity
    if table.quantity.endswith(OVER_CORRECTION):
        values["basis_over_correction"] = True
    if choices.runout_cycles:
        values["runout_cycles"] = round(choices.runout_cycles)
    values |= {"actor": actor, "code": code, "kind": IMPORTED, "plan": plan, "unit": table.unit}
    ready = replace(_prepare(actor, unsaved_campaign(**values), table, None), origin=origin or {})
    with transaction.atomic():
        campaign = plan_campaign(**values)
        if order:
            change_order(actor=actor, campaign=campaign, **order)
        return campaign, _store(actor, campaign, ContentFile(data, name=name), choices, ready)


def _prepare(actor: User, campaign: Campaign, table: ResultsTable, alike: str | None) -> _Prepared:
    """All the work that needs no lock."""
    found = rehearse_import(actor=actor, campaign=campaign, table=table, alike=alike)
    runs = Batch(Run, [result.run for result in found.results])
    return _Prepared(found, runs, Batch(Result, found.results), rows_digest(table))


def _store(actor: User, campaign: Campaign, upload: ContentFile, choices: Choices, ready: _Prepared) -> Import:
    """The caller has locked the campaign."""
    found = ready.found
    if not found.results:
        return found
    _spend_specimens(found.results)
    file = add_attachment(
        actor=actor, file=upload, campaign=campaign, description=Message("attachment.imported_table", "Imported table")
    )
    about = {"file": file.name, "sha256": file.sha256, "attachment": file.pk, "rows_sha256": ready.digest}
    reading = {"choices": choices.given(), "understood": found.table.understood, "warnings": found.warnings}
    rows = _insert(campaign, ready.runs, ready.results)
    for start in range(0, len(rows), ROWS_PER_EVENT):
        some = rows[start : start + ROWS_PER_EVENT]
        record_event(
            "results.imported",
            actor=actor,
            subject=Plural(
                "import.subject", "{n} result from {file}", "{n} results from {file}", len(some), file=file.name
            ),
            campaign=campaign,
            changes=[change for row in some for change in row],
            data={**about, "results": len(some), **({} if start else {**reading, **ready.origin})},
        )
    renew(campaign, actor=actor)
    return replace(found, attachment=file)


def _insert(campaign: Campaign, runs: Batch, results: Batch) -> list[tuple[Change, Change]]:
    """For each row, the changes that made its run and its result."""
    first, size = next_run_number(campaign), len(runs.records)
    runs.set("campaign", [campaign.pk] * size)
    runs.set("number", range(first, first + size))
    new_runs = runs.insert(campaign.runs.filter(number__gte=first))
    results.set("campaign", [campaign.pk] * size)
    results.set("run", [change["id"] for change in new_runs])
    return list(zip(new_runs, results.insert(campaign.results.filter(run__number__gte=first)), strict=True))


def require_importable(campaign: Campaign) -> None:
    require_unapproved(campaign)
    if campaign.status not in (Campaign.Status.RUNNING, Campaign.Status.COMPLETED):
        status = cased(campaign.get_status_display(), campaign.status)
        raise Conflict(
            Message(
                "import.campaign_not_open",
                "{campaign} is {status}. Results go into a campaign that is running or completed.",
                campaign=campaign,
                status=status,
            )
        )
    if run := campaign.runs.filter(is_open=True, exclusive=True).first():
        raise Conflict(
            Message(
                "import.run_open",
                "{run} is still open, and the order of tests matters here. Have it logged first.",
                run=run,
            )
        )


def _spend_specimens(results: Sequence[Result]) -> None:
    spent = sorted(r.run.specimen.pk for r in results if r.run.specimen and spends_specimen(r))
    for start in range(0, len(spent), ROWS_PER_EVENT):
        some = spent[start : start + ROWS_PER_EVENT]
        free = Specimen.objects.filter(pk__in=some, state=Specimen.State.AVAILABLE)
        if free.update(state=Specimen.State.TESTED) != len(some):
            raise Conflict(
                Message(
                    "import.specimen_taken",
                    "One of the file's specimens has just been taken for another test. Nothing was imported.",
                )
            )

"""What was entered late, mended or done otherwise than planned in the course of the tests."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import datetime
from typing import Any

from django.db.models import F

from analysis.messages import Message, Plural, Text, has_code, sentences
from campaigns.base.formats import DASH, duration
from campaigns.models import Campaign, Event, Run, RunEvent
from campaigns.models.campaign import AS_LOGGED
from campaigns.models.lateness import Late
from campaigns.workflow.findings.finding import Finding, because, tests
from campaigns.workflow.findings.values import old_and_new
from campaigns.workflow.queries.freshness import A_SLIP, BY_ITS_LOG, BY_ITS_TIME, given_back_in_doubt
from campaigns.workflow.queries.phrases import departed_in

_OLD_ABOUT_CALIBRATION = re.compile("No calibration|The calibration")
"""A run keeps what was known at its start. The findings go by the certificates as they are now."""
_OLD_ABOUT_THE_LOAD = re.compile(r"%\soff")
"""For warnings up to 1.1.0, which were stored without their codes."""
"""A missed load has a finding of its own."""
_CORRECTABLE = {
    "run.corrected": (Run, ("specimen_code", "rig", "started_at")),
    "run.count_corrected": (RunEvent, ("cycles", "at", "counter_restarted", "crack")),
}
_FIGURES = re.compile(r"\d(?:[\d\s.,:-]*\d)?(?:\s(?:d|h|min|s|minutes?|hours?|days?|seconds?)\b\s?)?")


def entry_findings(campaign: Campaign) -> Iterator[Finding]:
    for find in (_departures, _late_entries, _interruptions, _second_tests, _changed_runs, _given_back, _warnings):
        yield from find(campaign)


def alike(warnings: Iterable[tuple[int, str]]) -> list[tuple[list[int], str]]:
    """Tests and their warnings, grouped where these differ in their figures alone. Each group has one wording."""
    groups = defaultdict(list)
    for test, text in warnings:
        groups[re.sub("#+", "#", _FIGURES.sub("#", text))].append((test, text))
    return [
        (
            sorted({test for test, _ in group}),
            group[0][1]
            if len({text for _, text in group}) == 1
            else Message(
                "finding.example", "Of test {test}, for one: {warning}", test=group[0][0], warning=group[0][1]
            ),
        )
        for group in groups.values()
    ]


def _departures(campaign: Campaign) -> Iterator[Finding]:
    departed = campaign.tests().exclude(deviation_reason="").order_by("number")
    if found := dict(departed.values_list("number", "deviation_reason")):
        yield Finding("departure", sentences(departed_in(tests(found)), because(found.values())))


def _late_entries(campaign: Campaign) -> Iterator[Finding]:
    starts = campaign.tests().filter(Late("started_at")).values_list("number", "recorded_at", "started_at")
    ends = campaign.results.filter(Late("ended_at"), AS_LOGGED, imported=False)
    between = campaign.run_events.filter(Late("at"), run__cancel_reason="")
    if found := [*starts, *ends.values_list("run__number", "recorded_at", "ended_at")]:
        named, longest = _how_late(found)
        yield Finding(
            "late-entry",
            Message(
                "finding.late_entry",
                "The start or end of {tests} was entered late, by up to {longest}.",
                tests=named,
                longest=longest,
            ),
        )
    if found := list(between.values_list("run__number", "recorded_at", "at")):
        named, longest = _how_late(found)
        yield Finding(
            "late-entry",
            Message(
                "finding.late_pause",
                "A pause or inspection of {tests} was entered late, by up to {longest}.",
                tests=named,
                longest=longest,
            ),
        )


def _how_late(entries: list[Any]) -> tuple[str, str]:
    longest = max(recorded - stated for _, recorded, stated in entries)
    return tests([test for test, *_ in entries]), duration(longest)


def _interruptions(campaign: Campaign) -> Iterator[Finding]:
    """A pause is routine, unless the count or the specimen's seat may have suffered."""
    events = campaign.run_events.filter(run__cancel_reason="")
    if moved := set(events.exclude(rig=F("run__rig")).values_list("run__number", flat=True)):
        yield Finding(
            "interruption",
            Message("finding.moved", "The specimen was moved to another rig during {tests}.", tests=tests(moved)),
        )
    if restarted := set(events.filter(counter_restarted=True).values_list("run__number", flat=True)):
        yield Finding(
            "interruption",
            Message(
                "finding.counter_restarted",
                "The counter restarted during {tests}, so the cycles are a sum.",
                tests=tests(restarted),
            ),
        )


def _second_tests(campaign: Campaign) -> Iterator[Finding]:
    """One enters no fit. It is trouble if the first was no run-out after all, as the specimen then counts nowhere."""
    again = campaign.tests().filter(retested=True)
    ran_out = campaign.current_results().filter(outcome="runout", run__retested=False).values("run__specimen")
    if numbers := list(again.exclude(specimen=None).exclude(specimen__in=ran_out).values_list("number", flat=True)):
        text = Message(
            "finding.retest",
            "A specimen was used again in {tests}, though its first test does not stand as a run-out.",
            tests=tests(numbers),
        )
        yield Finding("retest", text)


def _changed_runs(campaign: Campaign) -> Iterator[Finding]:
    events = campaign.events.filter(action__in=[*_CORRECTABLE, "run.reopened", "run.cancelled"]).order_by("sequence")
    if not events:
        return
    runs = campaign.runs.only("campaign", "number", "recorded_at", "started_at", "warnings", "messages").in_bulk()
    by_key = {("run", pk): run for pk, run in runs.items()}
    by_key |= {("runevent", pk): runs[run] for pk, run in campaign.run_events.values_list("pk", "run")}
    touched: dict[str, list[tuple[Event, Run]]] = defaultdict(list)
    mended: dict[str, list[str]] = defaultdict(list)
    for event in events:
        changes = [
            (change, by_key[key]) for change in event.changes if (key := (change["record"], change["id"])) in by_key
        ]
        touched[event.action] += [(event, run) for _, run in changes]
        if event.action in _CORRECTABLE:
            told = dict.fromkeys(_mended(event.action, change, run, campaign.unit) for change, run in changes)
            mended[event.action] += [*told, because([event.reason])]
    for told_of_all in mended.values():
        yield Finding("correction", sentences(*told_of_all))
    if found := touched["run.reopened"]:
        named = tests([run.number for _, run in found])
        text = Message("finding.reopened", "A stop was taken back, to go on with {tests}.", tests=named)
        yield Finding("correction", sentences(text, because(event.reason for event, _ in found)))
    if stopped := {e: span for e, run in touched["run.cancelled"] if (span := e.at - _on_rig_since(run)) > A_SLIP}:
        longest = duration(max(stopped.values()))
        taken_back = Plural(
            "finding.starts_taken_back",
            "{n} start was taken back without a result, after up to {longest}.",
            "{n} starts were taken back without a result, after up to {longest}.",
            len(stopped),
            longest=longest,
        )
        yield Finding("cancelled-start", sentences(taken_back, because(event.reason for event in stopped)))


def _mended(action: str, change: dict[str, Any], run: Run, unit: str) -> str:
    """Empty for a record that only followed the one that was corrected."""
    model, names = _CORRECTABLE[action]
    if change["record"] != model._meta.model_name:
        return ""
    values = old_and_new(model, names, change["old"] or {}, change["new"], unit)
    told = {"tests": tests([run.number]), "values": values or DASH}
    if model is Run:
        return Message("finding.start_corrected", "The start of {tests} was corrected: {values}.", **told)
    return Message("finding.event_corrected", "A pause or inspection of {tests} was corrected: {values}.", **told)


def _on_rig_since(run: Run) -> datetime:
    """A stated start counts where the site asked about it, so that earlier records keep their findings."""
    asked = any(has_code(warning, BY_ITS_TIME) for warning in run.warnings)
    return run.started_at if asked and run.started_at else run.recorded_at


def _given_back(campaign: Campaign) -> Iterator[Finding]:
    """Grave, since a result may have been left out."""
    for run, signs in given_back_in_doubt(campaign.runs.all()).items():
        if of_log := [sign for sign in signs if has_code(sign, *BY_ITS_LOG)]:
            lead = Message("finding.given_back", "A start is on record as never loaded, against the rig's log.")
            yield Finding("cancelled-start", sentences(lead, *of_log, because([run.cancel_reason])), grave=True)


def _warnings(campaign: Campaign) -> Iterator[Finding]:
    at_start = campaign.tests().exclude(warnings=[]).order_by("number")
    at_end = campaign.current_results().exclude(warnings=[]).exclude(outcome="invalid")
    rows = [(run.number, run.warnings) for run in at_start] + [(one.run.number, one.warnings) for one in at_end]
    for log in campaign.log_readings.exclude(warnings=[]).select_related("run").order_by("pk"):
        rows.append((log.run.number, [w for w in log.warnings if not (log.missed and _is_about_the_load(w))]))
    for numbers, text in alike((test, w) for test, own in rows for w in own if not _is_about_calibration(w)):
        if text[:1].isdigit():  # "test 11. 3 000 cycles" would read as one number.
            lead = Message("finding.warned_colon", "Runout warned about {tests}:", tests=tests(numbers))
        else:
            lead = Message("finding.warned", "Runout warned about {tests}.", tests=tests(numbers))
        yield Finding("warning", sentences(lead, text))


def _is_about_calibration(warning: str) -> bool:
    if isinstance(warning, Text):
        return has_code(warning, "rig.no_calibration")
    return bool(_OLD_ABOUT_CALIBRATION.match(warning))


def _is_about_the_load(warning: str) -> bool:
    if isinstance(warning, Text):
        return has_code(warning, "rig_log.rig_held", "rig_log.rig_held_partly")
    return bool(_OLD_ABOUT_THE_LOAD.search(warning))

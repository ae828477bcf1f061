"""What the record adds to an evaluation's caveats: things that the results alone do not show."""

from dataclasses import replace

from django.db.models import Exists, OuterRef, Q

from analysis import Outcome
from analysis.messages import Message, Plural
from analysis.observations import RUNOUT_SHARE
from campaigns.models import Campaign, Result, Run
from campaigns.presentation import Summary
from campaigns.workflow.kinds import IMPORTED, KINDS
from campaigns.workflow.queries.fractures import fracture_notes
from campaigns.workflow.queries.phrases import departed_in, listed_tests
from campaigns.workflow.queries.plans import design_warnings, notch_check
from campaigns.workflow.queries.spectra import loading_warnings
from campaigns.workflow.rules import adviser_of

_MOST_NAMED = 30


def with_notes(campaign: Campaign, summary: Summary) -> Summary:
    notches = notch_check(campaign)
    return replace(
        summary,
        caveats=[*summary.caveats, *campaign_notes(campaign)],
        sections=[*summary.sections, *([notches] if notches else [])],
    )


def campaign_notes(campaign: Campaign, *, departures: bool = False) -> list[str]:
    """Pages and reports tell departures among the findings. Programs have always found them here."""
    notes = design_warnings(campaign)
    if procedure := adviser_of(campaign):
        notes += procedure.advise(campaign.observations()).warnings
    notes += [*_limit_notes(campaign), *fracture_notes(campaign), *loading_warnings(campaign)]
    departed = campaign.tests().exclude(deviation_reason="").order_by("number").values_list("number", flat=True)
    if departures and departed:
        notes.append(departed_in(_tests(list(departed))))
    if overtaken := _corrected_too_late(campaign):
        notes.append(
            Message(
                "note.corrected_late",
                "The result of {tests} was corrected after later levels had been chosen from it. Those tests stand, "
                "but the sequence no longer follows the rule there.",
                tests=_tests(overtaken),
            )
        )
    if campaign.ended_early and campaign.tests_planned and campaign.status != Campaign.Status.ABANDONED:
        notes.append(
            Plural(
                "note.finished_early",
                "Finished early, with {done} of {n} planned test.",
                "Finished early, with {done} of {n} planned tests.",
                campaign.tests_planned,
                done=campaign.tests_done,
            )
        )
    one_rig = campaign.kind in KINDS and KINDS[campaign.kind].one_rig
    if one_rig and campaign.tests().exclude(rig=None).values("rig").distinct().count() > 1:
        notes.append(Message("note.several_rigs", "The method asks for one rig, but these tests ran on several."))
    notches = [design.notches for design in campaign.designs]
    if campaign.kind == IMPORTED and notches and campaign.runs.exclude(notches__in=notches).exists():
        notes.append(
            Message(
                "note.other_notches",
                "The results were imported, and are evaluated, with a number of notches unlike the design's.",
            )
        )
    return notes


def _limit_notes(campaign: Campaign) -> list[str]:
    """The results that were logged under another run-out limit than the present one."""
    if not campaign.runout_cycles:
        return []
    reached = Q(cycles__gte=RUNOUT_SHARE * campaign.runout_cycles)
    numbers = campaign.current_results().filter(cycles__isnull=False).values_list("run__number", flat=True)
    notes: list[str] = []
    if short := list(numbers.filter(~reached, outcome=Outcome.RUNOUT)):
        notes.append(
            Message(
                "note.lower_limit",
                "Run-outs under an earlier, lower limit now count as suspended: {tests}.",
                tests=_tests(short),
            )
        )
    if long := list(numbers.filter(reached, outcome=Outcome.SUSPENDED, entered_outcome=Outcome.RUNOUT)):
        notes.append(
            Message(
                "note.higher_limit",
                "The count of {tests} reached the run-out limit as it is now, but stands as a suspension under the "
                "earlier one. Correct the entry, unchanged, to make it a run-out.",
                tests=_tests(long),
            )
        )
    return notes


def _corrected_too_late(campaign: Campaign) -> list[int]:
    later_run = Run.objects.filter(
        campaign=campaign,
        cancel_reason="",
        exclusive=True,
        number__gt=OuterRef("run__number"),
        recorded_at__lte=OuterRef("recorded_at"),
    )
    corrections = Result.objects.filter(Exists(later_run), campaign=campaign, supersedes__isnull=False)
    return sorted(
        {
            new.run.number
            for new in corrections.select_related("run", "supersedes")
            if new.supersedes and (new.outcome, new.stress) != (new.supersedes.outcome, new.supersedes.stress)
        }
    )


def _tests(numbers: list[int]) -> str:
    listed, more = ", ".join(map(str, numbers[:_MOST_NAMED])), len(numbers) - _MOST_NAMED
    if more > 0:
        return Plural(
            "note.tests_and_more", "tests {listed} and {n} more", "tests {listed} and {n} more", more, listed=listed
        )
    return listed_tests(listed, len(numbers))

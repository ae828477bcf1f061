"""What the record adds to an evaluation's caveats: things that the results alone do not show."""

from dataclasses import replace

from django.db.models import Exists, OuterRef

from analysis.wording import count
from campaigns.kinds import KINDS, procedure_of
from campaigns.models import Campaign, Result, Run
from campaigns.presentation import Summary
from campaigns.queries.plans import design_warnings, notch_check


def with_notes(campaign: Campaign, summary: Summary) -> Summary:
    notches = notch_check(campaign)
    return replace(
        summary,
        caveats=[*summary.caveats, *campaign_notes(campaign)],
        sections=[*summary.sections, *([notches] if notches else [])],
    )


def campaign_notes(campaign: Campaign) -> list[str]:
    notes = design_warnings(campaign)
    if procedure := procedure_of(campaign):
        notes += procedure.advise([result.observation() for result in campaign.current_results()]).warnings
    if departed := list(campaign.runs.exclude(deviation_reason="").order_by("number").values_list("number", flat=True)):
        notes.append(f"The operator departed from the advised level in {_tests(departed)}.")
    if overtaken := _corrected_too_late(campaign):
        notes.append(
            f"The result of {_tests(overtaken)} was corrected after later levels had been chosen from it. "
            "Those tests stand, but the sequence no longer follows the rule there."
        )
    if campaign.ended_early and campaign.tests_planned and campaign.status != Campaign.Status.ABANDONED:
        notes.append(f"Finished early, with {campaign.tests_done} of {count(campaign.tests_planned, 'planned test')}.")
    one_rig = campaign.kind in KINDS and KINDS[campaign.kind].one_rig
    if one_rig and campaign.runs.exclude(rig=None).values("rig").distinct().count() > 1:
        notes.append("The method asks for one rig, but these tests ran on several.")
    return notes


def _corrected_too_late(campaign: Campaign) -> list[int]:
    later_run = Run.objects.filter(
        campaign=campaign, exclusive=True, number__gt=OuterRef("run__number"), recorded_at__lte=OuterRef("recorded_at")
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
    return f"test{'s' if len(numbers) > 1 else ''} {', '.join(map(str, numbers))}"

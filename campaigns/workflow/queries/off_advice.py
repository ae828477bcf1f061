"""Running tests whose level was chosen from a result that has been corrected since."""

from datetime import datetime
from typing import Any

from django.db.models import F, Q, QuerySet

from analysis.messages import Message
from analysis.wording import number
from campaigns.base.prepared import Prepared
from campaigns.models import Campaign, Result, Run
from campaigns.models.campaign import observed_values
from campaigns.models.observing import as_counted
from campaigns.workflow.queries.offers import running_levels
from campaigns.workflow.queries.phrases import listed_tests
from campaigns.workflow.rules import advised_beside, adviser_of


def off_advice_now(campaign: Campaign) -> list[str]:
    return [told for run in campaign.runs.filter(is_open=True).order_by("number") if (told := off_advice(run))]


def off_advice(run: Run) -> str:
    """Empty unless the advice at its start would have been another level, had the corrections been known then."""
    if not (run.is_open and run.advice and run.stress):
        return ""
    campaign, start = run.campaign, run.recorded_at
    corrected = sorted(set(_corrected_since(campaign.pk, start)))
    procedure = adviser_of(campaign) if corrected else None
    if procedure is None or (procedure.planned_levels and not run.exclusive):  # Fixed levels are needed in any order.
        return ""
    known = _known_at(campaign.pk, start)
    open_then = campaign.tests().filter(number__lt=run.number).exclude(pk__in=known).order_by("number")
    beside = advised_beside(run.advice, running_levels(open_then))
    stood = campaign.results.filter(recorded_at__lte=start).exclude(superseded_by__recorded_at__lte=start)
    then, advised = (
        procedure.advise(as_counted(campaign.kind, observed_values(results)), beside).stress
        for results in (stood.order_by("run__number"), campaign.current_results().filter(run__in=known))
    )
    if advised is None or advised in (run.stress, then):
        return ""
    return Message(
        "run.now_off_advice",
        "{run} at {level} {unit} is now off advice: with the correction of {tests}, the advice would have been "
        "{advised} {unit}. It may run on, and then counts at its own level.",
        run=run,
        level=number(run.stress, 6),
        tests=listed_tests(", ".join(map(str, corrected)), len(corrected)),
        advised=number(advised, 6),
        unit=campaign.unit,
    )


def _known_at(campaign: int, moment: datetime) -> QuerySet[Result, Any]:
    """The runs that had a result by then."""
    return Result.objects.filter(campaign=campaign, supersedes=None, recorded_at__lte=moment).values("run")


@Prepared
def _corrected_since(campaign: int, moment: datetime) -> QuerySet[Result, int]:
    since = Result.objects.filter(campaign=campaign, run__in=_known_at(campaign, moment), recorded_at__gt=moment)
    changed = since.filter(~Q(outcome=F("supersedes__outcome")) | ~Q(stress=F("supersedes__stress")))
    return changed.values_list("run__number", flat=True)

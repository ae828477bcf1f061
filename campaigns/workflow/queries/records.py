"""Campaigns and runs by their ids, as each step of a test reads them."""

from django.db.models import Exists, OuterRef, QuerySet

from campaigns.base.prepared import Prepared, set_prefetched
from campaigns.models import Campaign, Result, Rig, Run, RunEvent
from campaigns.models.run_events import prefetch_events


def find_campaign(pk: int) -> Campaign | None:
    return _campaign.first(pk)


def find_run(pk: int) -> Run | None:
    """With its events as they are now."""
    run = _run.first(pk)
    if run and vars(run)["has_events"]:
        prefetch_events([run])
    elif run:
        set_prefetched(run, "events", [])
    return run


def find_bare_run(pk: int) -> Run | None:
    """With its campaign alone, for a caller that only hands it to a service."""
    return _bare_run.first(pk)


def last_result(run: Run) -> Result | None:
    """Whether or not it stands."""
    return run.results.order_by("pk").last() if vars(run).get("has_results", True) else None


@Prepared
def open_runs_of(campaign: int) -> QuerySet[Run]:
    return Run.objects.filter(campaign=campaign, is_open=True)


@Prepared
def rigs_of(campaign: int) -> QuerySet[Rig]:
    return Rig.objects.filter(campaigns=campaign).order_by("name")


@Prepared
def result_ids(run: int) -> QuerySet[Result, int]:
    return Result.objects.filter(run=run).values_list("pk", flat=True)


@Prepared
def run_ids(specimen: int) -> QuerySet[Run, int]:
    return Run.objects.filter(specimen=specimen).values_list("pk", flat=True)


@Prepared
def _campaign(pk: int) -> QuerySet[Campaign]:
    return Campaign.objects.select_related("material", "design", "second_design").filter(pk=pk)


@Prepared
def _bare_run(pk: int) -> QuerySet[Run]:
    return Run.objects.select_related("campaign").filter(pk=pk)


@Prepared
def _run(pk: int) -> QuerySet[Run]:
    runs = Run.objects.select_related("campaign__design", "campaign__order", "rig", "specimen", "calibration")
    return runs.filter(pk=pk).annotate(
        has_events=Exists(RunEvent.objects.filter(run=OuterRef("pk"))),
        has_results=Exists(Result.objects.filter(run=OuterRef("pk"))),
    )

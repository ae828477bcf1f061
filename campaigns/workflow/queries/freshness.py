"""Specimens that go back into stock although the site has reason to think that they were loaded."""

from collections import defaultdict
from datetime import datetime, timedelta

from django.db.models import Exists, OuterRef, Q, QuerySet

from analysis import Outcome
from analysis.messages import Message, has_code
from analysis.wording import exact
from campaigns.base.formats import duration
from campaigns.models import Result, Run, Specimen

A_SLIP = timedelta(hours=1)
"""A start that is taken back within this time was a slip of the hand."""
BY_ITS_LOG = ("fresh.log_shows_break", "fresh.log_shows_cycles")
BY_ITS_TIME = "fresh.long_on_rig"


def signs_of_load(run: Run, until: datetime) -> list[str]:
    """What speaks against "it never ran". They are kept among the warnings of the record that says so."""
    signs: list[str] = []
    logs = [incoming.log for incoming in run.incoming_logs.defer("start") if incoming.log]
    if log := max(logs, key=lambda log: (log.load_lost_at is not None, log.cycles), default=None):
        if log.load_lost_at is not None:
            signs.append(
                Message(
                    "fresh.log_shows_break",
                    "By the rig's log, {run} lost its load at {cycles} cycles, so the specimen may be broken.",
                    run=run,
                    cycles=exact(log.life),
                )
            )
        elif log.cycles:
            signs.append(
                Message(
                    "fresh.log_shows_cycles",
                    "By the rig's log, {run} ran {cycles} cycles, so the specimen may not be fresh.",
                    run=run,
                    cycles=exact(log.cycles),
                )
            )
    if run.started_at and until - run.started_at > A_SLIP:
        signs.append(
            Message(
                "fresh.long_on_rig",
                "{run} was on the rig for {duration}, so the specimen may not be fresh.",
                run=run,
                duration=duration(until - run.started_at),
            )
        )
    return signs


def given_back_in_doubt(runs: QuerySet[Run]) -> dict[Run, list[str]]:
    """Those that were taken back, or logged as invalid at 0 cycles, against signs of load. Each has its signs."""
    given_back = list(_given_back(runs).distinct().order_by("pk"))
    told = defaultdict(list, {run.pk: run.warnings for run in given_back if run.cancel_reason})
    for result in Result.objects.filter(run__in=given_back, superseded_by=None):
        told[result.run_id] = result.warnings
    signs = {run: [w for w in told[run.pk] if has_code(w, *BY_ITS_LOG, BY_ITS_TIME)] for run in given_back}
    return {run: own for run, own in signs.items() if own}


def _given_back(runs: QuerySet[Run]) -> QuerySet[Run]:
    never_ran = Q(results__outcome=Outcome.INVALID, results__cycles=0, results__superseded_by=None)
    return runs.filter(~Q(cancel_reason="") | never_ran)


def ready_to_mount(specimens: QuerySet[Specimen]) -> QuerySet[Specimen]:
    """With their designs, and with what `was_given_back` asks."""
    given_back = Exists(_given_back(Run.objects.filter(specimen=OuterRef("pk"))))
    return specimens.select_related("design").annotate(given_back=given_back)


def was_given_back(specimen: Specimen) -> bool:
    """If not, it is fresh beyond doubt."""
    known = getattr(specimen, "given_back", None)
    return _given_back(specimen.runs.all()).exists() if known is None else bool(known)


def doubted_specimens(specimens: QuerySet[Specimen]) -> set[int]:
    runs = given_back_in_doubt(Run.objects.filter(specimen__in=specimens))
    return {run.specimen_id for run in runs if run.specimen_id}


def not_fresh(specimen: Specimen) -> str:
    """It names no campaign, since it may come to stand in another customer's report."""
    return Message(
        "fresh.in_doubt",
        "{specimen} may not be fresh: it came back from a start that may have loaded it.",
        specimen=specimen,
    )


def freshness_warnings(specimen: Specimen) -> list[str]:
    return [not_fresh(specimen)] if was_given_back(specimen) and given_back_in_doubt(specimen.runs.all()) else []

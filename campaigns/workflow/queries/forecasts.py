"""What is forecast, and what the newest forecast says."""

from datetime import datetime
from typing import Any

from django.db.models import Q, QuerySet

from campaigns.models import Campaign, Forecast, Job


def to_forecast() -> QuerySet[Campaign]:
    """Those that run, and drafts that have a due date."""
    due_draft = Q(status=Campaign.Status.DRAFT, deadline__due_on__isnull=False)
    return Campaign.objects.filter(Q(status=Campaign.Status.RUNNING) | due_draft)


def newest_forecast() -> Forecast | None:
    return Forecast.objects.filter(status=Job.Status.DONE).order_by("pk").last()


def outlooks(forecast: Forecast | None) -> dict[int, dict[str, Any]]:
    """Each campaign's part of the forecast by its id, with times as times."""
    rows = (forecast.numbers or {}).get("campaigns", []) if forecast else []
    ends = ("likely_end", "end_90")
    return {row["campaign"]: row | {n: row[n] and datetime.fromisoformat(row[n]) for n in ends} for row in rows}

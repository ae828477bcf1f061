"""In which order campaigns get a rig, and what the newest forecast says."""

from datetime import date, datetime
from typing import Any

from analysis.stored_messages import restore_messages
from campaigns.models import Campaign, Deadline, Forecast, Job


def deadline_in(campaign: Campaign) -> Deadline:
    """For a campaign that was read with its `deadline`."""
    return getattr(campaign, "deadline", Deadline())


def claim_of(campaign: Campaign) -> tuple[int, date]:
    """The lowest gets a free rig first."""
    deadline = deadline_in(campaign)
    return Deadline.Priority.values.index(deadline.priority), deadline.due_on or date.max


def newest_forecast() -> Forecast | None:
    return Forecast.objects.filter(status=Job.Status.DONE).order_by("pk").last()


def outlooks(forecast: Forecast | None, of: str = "campaign") -> dict[int, dict[str, Any]]:
    """Each campaign's or project's part of the forecast by its id, with times as times."""
    rows = restore_messages(forecast.numbers or {}).get(f"{of}s", []) if forecast else []
    return {row[of]: with_times(row) for row in rows}


def with_times(row: dict[str, Any]) -> dict[str, Any]:
    return row | {name: row[name] and datetime.fromisoformat(row[name]) for name in ("likely_end", "end_90")}

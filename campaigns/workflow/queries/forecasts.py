"""What the newest forecast says."""

from datetime import datetime
from typing import Any

from analysis.stored_messages import restore_messages
from campaigns.models import Forecast, Job


def newest_forecast() -> Forecast | None:
    return Forecast.objects.filter(status=Job.Status.DONE).order_by("pk").last()


def outlooks(forecast: Forecast | None, of: str = "campaign") -> dict[int, dict[str, Any]]:
    """Each campaign's or project's part of the forecast by its id, with times as times."""
    rows = restore_messages(forecast.numbers or {}).get(f"{of}s", []) if forecast else []
    ends = ("likely_end", "end_90")
    return {row[of]: row | {n: row[n] and datetime.fromisoformat(row[n]) for n in ends} for row in rows}

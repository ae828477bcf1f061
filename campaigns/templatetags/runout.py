"""Filters and tags that every template has."""

from datetime import UTC, datetime, timedelta

from django import template
from django.urls import reverse
from django.utils import timezone

from analysis import wording
from campaigns import charts, kinds
from campaigns.presentation import Chart

register = template.Library()

DASH = "–"


@register.filter
def number(value: float | str | None, digits: int = 4) -> str:
    return wording.number(value, digits) if isinstance(value, int | float) else DASH


@register.filter
def exact(value: float | str | None) -> str:
    return wording.exact(value) if isinstance(value, int | float) else DASH


@register.filter
def level(value: float | None) -> str:
    """A stress level, without the many digits that one on a rig's grid can have."""
    return number(value, 5)


@register.filter
def percent(share: float | None) -> str:
    return DASH if share is None else wording.percent(share)


@register.filter
def when(moment: datetime | None) -> str:
    """In the lab's zone, which it names."""
    return timezone.localtime(moment).strftime("%Y-%m-%d %H:%M %Z") if moment else DASH


@register.filter
def until(start: datetime | None, end: datetime | None) -> str:
    """The time from one moment to another, taken in UTC so that a clock change does not enter it."""
    return duration(end.astimezone(UTC) - start.astimezone(UTC)) if start and end else DASH


@register.filter
def duration(span: timedelta) -> str:
    hours, minutes = divmod(max(round(span.total_seconds() / 60), 0), 60)
    if hours >= 48:
        return f"{hours // 24} d {hours % 24} h"
    return f"{hours} h {minutes} min" if hours else f"{minutes} min"


@register.filter
def kind_label(name: str) -> str:
    return kinds.kind_label(name)


@register.simple_tag
def chart_url(chart: Chart) -> str:
    """The picture's address, less its ending: .svg or .png."""
    return reverse("chart", args=[charts.remember(chart), "svg"]).removesuffix(".svg")

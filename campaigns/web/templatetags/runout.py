"""Filters and tags that every template has."""

from django import template
from django.urls import reverse

from campaigns.base import charts
from campaigns.base.formats import duration, exact, level, number, percent, until, when
from campaigns.presentation import Chart
from campaigns.workflow import kinds

register = template.Library()

for _format in (number, exact, level, percent, when, until, duration):
    register.filter(_format)


@register.filter
def kind_label(name: str) -> str:
    return kinds.kind_label(name)


@register.simple_tag
def chart_url(chart: Chart) -> str:
    """The picture's address, less its ending: .svg or .png."""
    return reverse("chart", args=[charts.remember(chart), "svg"]).removesuffix(".svg")

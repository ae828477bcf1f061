"""Temperature, medium and frequency in words: as planned, and as the tests recorded them."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from django.db.models import Q

from analysis.messages import Joined, Message, Plural
from analysis.wording import exact, with_unit
from campaigns.evaluators import labels
from campaigns.models import Campaign, Result
from campaigns.models.campaign import STANDING
from campaigns.models.conditions import CONDITIONS
from campaigns.presentation import Fact

LABELS = {
    "temperature_c": Message("plan_facts.temperature", "Temperature"),
    "medium": Message("plan_facts.medium", "Medium"),
    "frequency_hz": Message("report.frequency", "Frequency"),
}
_UNITS = {"temperature_c": "°C", "frequency_hz": "Hz"}


def recorded_conditions(campaigns: Sequence[Campaign]) -> dict[int, list[Sequence[Any]]]:
    """By the campaign's id, those of each valid test in order. Most campaigns record none, and get an empty list."""
    noted = Q(temperature_c__isnull=False) | Q(frequency_hz__isnull=False) | ~Q(medium="")
    noting = Result.objects.filter(noted, campaign__in=[one for one in campaigns if one.pk]).values_list("campaign")
    valid = Result.objects.filter(STANDING, ~Q(outcome="invalid"), campaign__in=[pk for (pk,) in noting.distinct()])
    found: dict[int, list[Sequence[Any]]] = defaultdict(list)
    for campaign, *values in valid.order_by("run__number").values_list("campaign", *CONDITIONS):
        found[campaign].append(values)
    return found


def environment_facts(campaign: Campaign, tests: Sequence[Sequence[Any]] | None = None) -> list[Fact]:
    """Those of the three that are known. Where valid tests recorded other values than the plan's, it says so."""
    tests = recorded_conditions([campaign])[campaign.pk] if tests is None else tests
    texts = {
        name: _planned_and_actual(name, getattr(campaign, name), [test[place] for test in tests])
        for place, name in enumerate(CONDITIONS)
    }
    return [Fact(LABELS[name], text) for name, text in texts.items() if text]


def conditions_in_words(campaign: Campaign, tests: Sequence[Sequence[Any]] | None = None) -> str:
    """All that is known of them, on one line."""
    return Joined(", ", [*(fact.value for fact in environment_facts(campaign, tests)), campaign.conditions])


def actual_conditions(result: Result) -> str:
    return Joined(", ", [_text(name, getattr(result, name)) for name in CONDITIONS])


def _planned_and_actual(name: str, planned: float | str | None, of_tests: Sequence[Any]) -> str:
    recorded = [value for value in of_tests if value not in (None, "")]
    if not set(recorded) - {planned}:
        return _text(name, planned)
    low, high = min(recorded), max(recorded)
    if name not in _UNITS:
        actual = ", ".join(sorted(set(recorded)))
    else:
        actual = _text(name, low) if low == high else labels.span(exact(low), _text(name, high))
    if len(recorded) < len(of_tests):
        actual = Plural(
            "conditions.in_some_tests", "{actual} in {n} test", "{actual} in {n} tests", len(recorded), actual=actual
        )
    if planned in (None, ""):
        return actual
    return Message(
        "conditions.planned_and_actual",
        "{planned} planned; {actual} recorded",
        planned=_text(name, planned),
        actual=actual,
    )


def _text(name: str, value: float | str | None) -> str:
    return with_unit(exact(value), _UNITS[name]) if isinstance(value, int | float) else value or ""

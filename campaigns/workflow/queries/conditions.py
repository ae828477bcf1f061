"""Temperature, medium and frequency in words."""

from analysis.messages import Joined, Message
from analysis.wording import exact, with_unit
from campaigns.models import Campaign
from campaigns.models.conditions import CONDITIONS
from campaigns.presentation import Fact

LABELS = {
    "temperature_c": Message("plan_facts.temperature", "Temperature"),
    "medium": Message("plan_facts.medium", "Medium"),
    "frequency_hz": Message("report.frequency", "Frequency"),
}
UNITS = {"temperature_c": "°C", "frequency_hz": "Hz"}


def condition_text(name: str, value: float | str | None) -> str:
    return with_unit(exact(value), UNITS[name]) if isinstance(value, int | float) else value or ""


def environment_facts(campaign: Campaign) -> list[Fact]:
    """Those of the three that are known."""
    texts = {name: condition_text(name, getattr(campaign, name)) for name in CONDITIONS}
    return [Fact(LABELS[name], text) for name, text in texts.items() if text]


def conditions_in_words(campaign: Campaign) -> str:
    """All that the plan says of them, on one line."""
    return Joined(", ", [*(condition_text(name, getattr(campaign, name)) for name in CONDITIONS), campaign.conditions])

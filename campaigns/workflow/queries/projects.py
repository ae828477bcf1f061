"""A project's variants."""

from dataclasses import dataclass

from campaigns.models import Campaign, Project


@dataclass(frozen=True)
class Variant:
    name: str
    values: dict[str, str]
    """By the factor's name. Empty in a project without factors."""
    campaigns: list[Campaign]


def variants_of(project: Project) -> list[Variant]:
    """Those with a campaign that is not abandoned: the reference, then in the order of the factors or of planning."""
    combinations = project.combinations
    by_name: dict[str, list[Campaign]] = {name: [] for name in (project.reference, *combinations)}
    for campaign in project.campaigns.exclude(status=Campaign.Status.ABANDONED).order_by("pk"):
        by_name.setdefault(campaign.variant, []).append(campaign)
    return [Variant(name, combinations.get(name, {}), own) for name, own in by_name.items() if own]

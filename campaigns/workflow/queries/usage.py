"""What campaigns have taken of the lab so far."""

from collections.abc import Iterable
from typing import NamedTuple

from django.db.models import Count, F, FloatField, Sum
from django.db.models.functions import Coalesce

from campaigns.models import Campaign, Result
from campaigns.models.campaign import STANDING


class Usage(NamedTuple):
    specimens: float
    running_hours: float


def usage_of(campaigns: Iterable[Campaign]) -> Usage:
    """Of the tests that have ended on the lab's rigs, invalid ones included, at the best known frequency."""
    results = Result.objects.filter(STANDING, campaign__in=list(campaigns), run__rig__isnull=False)
    seconds = Sum(
        F("cycles") / Coalesce("frequency_hz", "campaign__frequency_hz", "run__rig__frequency_hz"),
        output_field=FloatField(),
        default=0,
    )
    found = results.aggregate(specimens=Count("run__specimen", distinct=True), seconds=seconds)
    return Usage(found["specimens"], found["seconds"] / 3600)

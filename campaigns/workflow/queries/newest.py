"""The lab's newest results. What a rig did last is nearly always among them, however many years lie before."""

from django.db.models import QuerySet

from campaigns.models import Result

NEWEST = 200


def newest_results() -> QuerySet:
    """Their ids."""
    return Result.objects.order_by("-pk").values("pk")[:NEWEST]

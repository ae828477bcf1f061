"""The lab's rules for signing."""

from contextlib import AbstractContextManager

from django.conf import settings
from django.utils import timezone

from campaigns.models import SigningPolicy


def signing_policy() -> SigningPolicy:
    """The one on record, or else an unsaved one with the server's zone."""
    return SigningPolicy.objects.first() or SigningPolicy(time_zone=settings.TIME_ZONE)


def report_zone() -> AbstractContextManager[None]:
    """Inside, days and times are those of the zone on record, so a move to another server changes no report."""
    return timezone.override(signing_policy().time_zone)

"""The lab's name and address."""

from django.conf import settings

from campaigns.models import Letterhead


def letterhead() -> Letterhead:
    """The one on record, or else an unsaved one with the name from the settings, which may be empty."""
    return Letterhead.objects.first() or Letterhead(name=settings.LAB_NAME)


def lab_name() -> str:
    return letterhead().name


def accreditation() -> tuple[str, str]:
    """Its number, and the SHA-256 of its mark. Either may be empty."""
    lab = letterhead()
    return lab.accreditation, lab.mark.sha256 if lab.mark else ""

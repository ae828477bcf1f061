"""The verification that Runout starts by itself, once a night."""

from datetime import datetime, time, timedelta

from django.conf import settings
from django.db import transaction
from django.utils import timezone

from analysis.messages import Message
from campaigns.base import clock
from campaigns.history.hashing import LAB_CHAIN
from campaigns.history.writing import created, record_event
from campaigns.models import Chain, Event, Study
from campaigns.workflow.jobs.sending import send_after_commit

VERIFICATION = "verification"
DUE = time(2)


def night_began() -> datetime:
    """When the hour for the nightly work last came round."""
    now = timezone.localtime(clock.now())
    return (now if now.time() >= DUE else now - timedelta(days=1)).replace(
        hour=DUE.hour, minute=DUE.minute, second=0, microsecond=0, fold=0
    )


def start_nightly_verification() -> Study | None:
    """If none was started since the hour last came round. So a PC that is off at night catches up in the morning."""
    due = night_began()
    started = Study.objects.filter(kind=VERIFICATION, created_by=None, created_at__gte=due)
    if started.exists() or not Event.objects.filter(at__lt=due).exists():
        return None
    with transaction.atomic():
        Chain.objects.select_for_update().get_or_create(name=LAB_CHAIN)
        if started.exists():
            return None
        study = Study.objects.create(
            kind=VERIFICATION,
            title=Message("study.nightly_title", "Nightly verification"),
            inputs={"known_hash": ""},
            created_at=clock.now(),
            due_at=timezone.now() + settings.JOB_LEASE / 2,
        )
        record_event("study.started", actor=None, subject=study, changes=[created(study)])
        send_after_commit(study)
    return study

"""Recording what the lab states in the report of a campaign or a project."""

from typing import Any

from django.core.files import File
from django.db import transaction

from analysis import InputError
from analysis.messages import Message
from campaigns.base.languages import require_installed
from campaigns.base.pictures import check_stored_picture, read_picture
from campaigns.history.writing import changed, record_event, snapshot
from campaigns.models import Attachment, Campaign, Role, User
from campaigns.models.layouts import REPORT_FIELDS
from campaigns.workflow.projects.services import require_unlocked
from campaigns.workflow.queries.signatures import Subject
from campaigns.workflow.services.attachments import add_attachment
from campaigns.workflow.services.base import lock, lock_lab, require_known, require_role, require_unapproved

_FIELD = "setup_picture"


def change_report_fields(*, actor: User, subject: Subject, reason: str = "", **values: Any) -> Subject:
    """None of them bears on a number, so they need no reason. A set-up picture is a new file, or an attachment."""
    require_role(actor, Role.MANAGER)
    require_known(values, REPORT_FIELDS)
    require_installed(values.get("report_language", ""), field="report_language")
    campaign = subject if isinstance(subject, Campaign) else None
    if picture := values.get(_FIELD):
        _check_picture(campaign, picture)  # Before the lock: a large photo must not hold up the rigs.
    with transaction.atomic():
        subject = lock(subject)
        if isinstance(subject, Campaign):
            require_unapproved(subject)
        else:
            require_unlocked(subject)
            lock_lab()
        before = snapshot(subject)
        if isinstance(picture, File):
            values[_FIELD] = add_attachment(actor=actor, campaign=campaign, file=picture)
        for name, value in values.items():
            setattr(subject, name, value.replace("\r\n", "\n").strip() if isinstance(value, str) else value)
        subject.clean_fields(exclude=[field.name for field in subject._meta.fields if field.name not in values])
        if change := changed(subject, before):
            subject.save(update_fields=list(values))
            told: dict[str, Any] = {"subject": subject, "campaign": campaign, "reason": reason.strip()[:1000]}
            record_event("report.fields_changed", actor=actor, changes=[change], **told)
    return subject


def _check_picture(campaign: Campaign | None, picture: File | Attachment) -> None:
    if isinstance(picture, File):
        read_picture(picture, picture.name or "", field=_FIELD)
    elif picture.campaign != campaign or picture.withdrawal_reason:
        raise InputError(
            Message("order.photo_not_offered", "{photo} is withdrawn, or belongs to another campaign.", photo=picture),
            field=_FIELD,
        )
    else:
        check_stored_picture(picture.sha256, picture.name, field=_FIELD)

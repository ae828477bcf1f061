"""Files that belong to the record: fracture photos, certificates, rig logs, imported tables, a study's input."""

from pathlib import PureWindowsPath
from typing import Any

from django.core.files import File
from django.db import transaction

from analysis import InputError
from analysis.messages import Message
from campaigns.base import clock, storage
from campaigns.history.writing import created, record_event, update
from campaigns.models import Attachment, Calibration, Campaign, Material, Role, Run, User
from campaigns.workflow.services.base import lock, lock_lab, lock_unapproved, require_reason, require_role

LARGEST_MEGABYTES = 50


def add_attachment(
    *,
    actor: User,
    file: File,
    campaign: Campaign | None = None,
    run: Run | None = None,
    material: Material | None = None,
    batch: str = "",
    calibration: Calibration | None = None,
    description: str = "",
    largest_megabytes: int = LARGEST_MEGABYTES,
) -> Attachment:
    """Attach a file to a run, a campaign, a material, its batch, a calibration or else the lab, but never twice."""
    require_role(actor, Role.OPERATOR, Role.MANAGER)
    if batch and not (material and material.specimens.filter(batch=batch).exists()):
        raise InputError(
            Message("attachment.no_such_batch", "This material has no specimens of the batch {batch}.", batch=batch),
            field="batch",
        )
    if file.size > largest_megabytes * 1024 * 1024:
        raise InputError(
            Message(
                "attachment.too_large", "The file is over the limit of {megabytes} MB.", megabytes=largest_megabytes
            ),
            field="file",
        )
    if not file.size:
        raise InputError(Message("attachment.empty", "The file is empty."), field="file")
    campaign = run.campaign if run else campaign
    name = "".join(c for c in PureWindowsPath(file.name or "").name if c.isprintable())[-255:] or "file"
    sha256, size = storage.store(file.chunks())  # Before the transaction: a large file must not hold up the rigs.
    with transaction.atomic():
        if campaign:
            campaign = lock_unapproved(campaign)
        else:
            lock_lab()
        same: dict[str, Any] = {
            "campaign": campaign,
            "run": run,
            "sha256": sha256,
            "name": name,
            "description": description,
        }
        same |= {"material": material, "batch": batch, "calibration": calibration}
        if known := Attachment.objects.filter(**same, withdrawal_reason="").first():
            return known
        attachment = Attachment(**same, size=size, added_by=actor, added_at=clock.now())
        attachment.full_clean()
        attachment.save()
        record_event("attachment.added", actor=actor, subject=name, campaign=campaign, changes=[created(attachment)])
    return attachment


@transaction.atomic
def withdraw_attachment(*, actor: User, attachment: Attachment, reason: str) -> Attachment:
    """Mark it as withdrawn. The file stays, for the auditor."""
    require_role(actor, Role.MANAGER, *([Role.OPERATOR] if attachment.added_by == actor else []))
    reason = require_reason(reason)
    if attachment.owner is None:
        raise InputError(
            Message("attachment.is_input", "This file is the input of a study or a specimen list, and stays with it.")
        )
    campaign = attachment.campaign and lock_unapproved(attachment.campaign)
    if campaign is None:
        lock_lab()
    attachment = lock(attachment)
    if not attachment.withdrawal_reason:
        record_event(
            "attachment.withdrawn",
            actor=actor,
            subject=attachment,
            campaign=campaign,
            reason=reason,
            changes=[update(attachment, withdrawal_reason=reason)],
            data={"sha256": attachment.sha256},
        )
    return attachment

"""The pictures of the letterhead: the lab's logo, and its accreditation mark."""

from typing import Literal

from django.core.files import File
from django.db import transaction

from analysis import InputError
from analysis.messages import Message
from campaigns.base import clock, storage
from campaigns.base.errors import Conflict
from campaigns.base.pictures import read_picture
from campaigns.models import Attachment, Letterhead, Role, User
from campaigns.workflow.services.base import add_to_lab, begin_lab_change, lock_lab, require_role, save_lab_change

LARGEST_MEGABYTES = 5
Which = Literal["logo", "mark"]
NAMES: dict[Which, str] = {
    "logo": Message("logo.name", "The logo"),
    "mark": Message("logo.mark", "The accreditation mark"),
}


def check_logo(file: File, which: Which = "logo") -> str:
    """The name under which it is kept, whose ending tells its true format."""
    if file.size > LARGEST_MEGABYTES * 1024 * 1024:
        raise InputError(
            Message(
                "attachment.too_large", "The file is over the limit of {megabytes} MB.", megabytes=LARGEST_MEGABYTES
            ),
            field=which,
        )
    file.seek(0)
    read_picture(file, NAMES[which], field=which)
    file.seek(0)
    return f"{which}." + {b"\x89P": "png", b"GI": "gif", b"RI": "webp"}.get(file.read(2), "jpg")


def set_logo(*, actor: User, file: File | None, which: Which = "logo") -> Letterhead:
    """None takes it off. An earlier one stays on record, for the reports that show it."""
    require_role(actor, Role.ADMINISTRATOR, Role.MANAGER)
    kept = (check_logo(file, which), *storage.store(file.chunks())) if file else None
    with transaction.atomic():
        lock_lab()
        present, logo = Letterhead.objects.first(), None
        if present is None:
            raise Conflict(Message("logo.needs_name", "Set the lab's name first."))
        if kept:
            name, sha256, size = kept
            logo = Attachment.objects.filter(campaign=None, name=name, sha256=sha256).first()
            new = Attachment(name=name, sha256=sha256, size=size, added_by=actor, added_at=clock.now())
            logo = logo or add_to_lab(new, "attachment.added", actor=actor)
        return save_lab_change(*begin_lab_change(present, {which: logo}), "letterhead.changed", actor=actor)

"""Where the daily backups go, and how the last ones went.

Both are files in the data folder and in no backup: a folder belongs to one computer, and a lab that was restored to be
tried must not write among the backups of the real one.
"""

import json
import tempfile
from dataclasses import dataclass
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

import msgspec
from django.conf import settings
from django.db import transaction

from analysis import InputError
from analysis.messages import Message, Plural
from analysis.stored_messages import restore_messages, with_messages
from campaigns.base import clock, storage
from campaigns.base.errors import Conflict
from campaigns.history.writing import record_event
from campaigns.models import Event, Role, User
from campaigns.workflow.services.base import require_role

MOST_KEPT = 365
OLD = timedelta(days=2)


class Plan(msgspec.Struct, frozen=True):
    folder: str = ""
    keep: int = 7
    asked_at: datetime | None = None
    """When someone last wanted a backup at once."""

    @property
    def destination(self) -> Path | None:
        """Until a folder is picked, one PC uses its data folder. A server has its timer, and the demo needs none."""
        if self.folder:
            return Path(self.folder)
        return None if settings.DATABASE_URL or settings.DEMO else Path(settings.DATA_FOLDER) / "daily-backups"


class Made(msgspec.Struct, frozen=True):
    at: datetime
    path: str
    size: int
    contents: str
    intact: bool


class Outcome(msgspec.Struct, frozen=True):
    last: Made | None = None
    """The newest that was restored with success."""
    tried_at: datetime | None = None
    error: str = ""


@dataclass(frozen=True)
class Standing:
    plan: Plan
    outcome: Outcome

    @property
    def is_asked_for(self) -> bool:
        asked_at, tried_at = self.plan.asked_at, self.outcome.tried_at
        return asked_at is not None and (tried_at is None or tried_at < asked_at <= clock.now())

    @property
    def warning(self) -> str:
        last, since = self.outcome.last, clock.now() - OLD
        if self.plan.destination is None:
            return ""
        if last and last.at < since:
            return Plural(
                "backup.old",
                "The last backup is {n} day old.",
                "The last backup is {n} days old.",
                (clock.now() - last.at).days,
            )
        if self.outcome.error:
            return Message("backup.failed", "The last backup failed.")
        if last:
            return "" if last.intact else Message("backup.altered", "The last backup holds records that do not verify.")
        return (
            Message("backup.none_yet", "The lab has no daily backup yet.")
            if Event.objects.filter(at__lt=since).exists()
            else ""
        )


def standing() -> Standing:
    return Standing(_read_plan(), _read_outcome())


@transaction.atomic
def choose(*, actor: User, folder: str, keep: int) -> None:
    """A new folder gets its first backup at once. The history says who chose it, since backups hold the keys."""
    require_role(actor, Role.ADMINISTRATOR)
    if not 1 <= keep <= MOST_KEPT:
        raise InputError(Message("backup.how_many", "Keep from 1 to {most} backups.", most=MOST_KEPT), field="keep")
    before = _read_plan()
    folder = folder.strip().strip('"')  # Windows copies a path with quotes.
    if folder and folder != before.folder:
        folder = str(_usable(folder))
    if (folder, keep) != (before.folder, before.keep):
        record_event(
            "backup.planned",
            actor=actor,
            subject=Message("backup.subject", "Daily backups"),
            data={"folder": folder, "keep": keep},
        )
        store(Plan(folder, keep, clock.now() if folder != before.folder else before.asked_at))


def ask_for_backup(*, actor: User) -> None:
    require_role(actor, Role.ADMINISTRATOR)
    plan = _read_plan()
    if plan.destination is None:
        raise Conflict(Message("backup.needs_folder", "Pick a folder for the backups first."))
    store(msgspec.structs.replace(plan, asked_at=clock.now()))


def store(value: Plan | Outcome) -> None:
    with storage.replacing(_path(type(value))) as file:
        file.write(json.dumps(with_messages(_as_dict(value)), default=datetime.isoformat).encode())


def _as_dict(value: Any) -> Any:
    if not isinstance(value, msgspec.Struct):
        return value
    return {name: _as_dict(item) for name, item in msgspec.structs.asdict(value).items()}


def _read_outcome() -> Outcome:
    try:
        return msgspec.convert(restore_messages(json.loads(_path(Outcome).read_bytes())), Outcome)
    except (FileNotFoundError, ValueError, AttributeError, msgspec.ValidationError):
        return Outcome()


def _read_plan() -> Plan:
    try:
        return msgspec.json.decode(_path(Plan).read_bytes(), type=Plan)
    except (FileNotFoundError, msgspec.DecodeError):
        return Plan()


def _path(kind: type) -> Path:
    return Path(settings.DATA_FOLDER) / f"backup-{kind.__name__.lower()}.json"


def _usable(text: str) -> Path:
    folder = Path(text)
    if not folder.is_absolute():
        raise InputError(
            Message("backup.whole_path", "Give the whole path, such as E:\\Runout or /mnt/backups/runout."),
            field="folder",
        )
    try:
        if any(folder.resolve().is_relative_to(own) for own in (settings.DATA_FOLDER, settings.PACKAGE)):
            raise InputError(
                Message("backup.own_folder", "Pick a folder outside Runout's own, best on another disk."),
                field="folder",
            )
        folder.mkdir(mode=0o700, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(
            Message("backup.cannot_write", "Runout cannot write to {folder}: {cause}.", folder=folder, cause=cause),
            field="folder",
        ) from error
    return folder

"""Making a backup, while the site goes on."""

import hashlib
import logging
from collections.abc import Iterable, Iterator
from functools import partial
from itertools import count
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile

import msgspec
from django.conf import settings
from django.utils import timezone

from analysis import InputError, __version__
from campaigns.base import storage
from campaigns.history.reading import one_moment
from campaigns.server import schema
from campaigns.server.backup import rows
from campaigns.server.backup.layout import FORMAT, MANIFEST, MEMBER, VERSION, Manifest, table_member

logger = logging.getLogger(__name__)


def write_backup(path: Path) -> Manifest:
    """The file appears whole or not at all, and only its owner can read it: it holds the keys."""
    try:
        with storage.replacing(path) as file, ZipFile(file, "w", ZIP_DEFLATED, compresslevel=1) as archive:
            manifest = _fill(archive)
            archive.writestr(MANIFEST, msgspec.json.format(msgspec.json.encode(manifest)))
    except OSError as error:
        raise InputError(f"The backup {path} could not be written: {error.strerror}.") from error
    return manifest


def keep_backup(label: str) -> Path:
    """A backup in the data folder, for going back."""
    path = free_name(backups_folder(), label, ".zip")
    write_backup(path)
    return path


def backups_folder() -> Path:
    folder = Path(settings.DATA_FOLDER) / "backups"
    folder.mkdir(exist_ok=True)
    return folder


def free_name(folder: Path, label: str, suffix: str = "") -> Path:
    stem = f"{label}-{timezone.localtime():%Y-%m-%d-%H%M%S}"
    paths = (folder / f"{stem}{f'-{number}' * (number > 1)}{suffix}" for number in count(1))
    return next(path for path in paths if not path.exists())


def _fill(archive: ZipFile) -> Manifest:
    digests: dict[str, str] = {}

    def add(member: str, chunks: Iterable[bytes]) -> int:
        digest, chunk_count = hashlib.sha256(), 0
        with archive.open(member, "w", force_zip64=True) as file:
            for chunk in chunks:
                digest.update(chunk)
                file.write(chunk)
                chunk_count += 1
        digests[member] = digest.hexdigest()
        return chunk_count

    with one_moment():
        created_at, migrations = timezone.now(), schema.applied()
        models = {model._meta.db_table: model for model in schema.models_at(migrations)}
        row_counts = {table: add(table_member(table), rows.dump(model)) - 1 for table, model in models.items()}
        attached = set(models["campaigns_attachment"]._base_manager.values_list("sha256", flat=True))
    # A file is stored before any record names it and never removed, so this finds all that the snapshot needs.
    for path in storage.stored_files():
        add(f"attachments/{path.name}", _chunks(path))
    for path in sorted((Path(settings.DATA_FOLDER) / "keys").rglob("*")):
        member = path.relative_to(settings.DATA_FOLDER).as_posix()
        if path.is_file() and MEMBER.fullmatch(member):
            add(member, _chunks(path))
    for sha256 in sorted(attached):
        if digests.get(f"attachments/{sha256}") != sha256:
            logger.warning("The attachment %s is missing or altered. Keep older backups; run `runout verify`.", sha256)
    return Manifest(
        format=FORMAT,
        version=VERSION,
        software_version=__version__,
        created_at=created_at.isoformat(timespec="seconds"),
        migrations=migrations,
        rows=row_counts,
        sha256=digests,
    )


def _chunks(path: Path) -> Iterator[bytes]:
    with path.open("rb") as file:
        yield from iter(partial(file.read, 1 << 20), b"")

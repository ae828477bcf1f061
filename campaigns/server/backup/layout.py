"""What a backup holds. It is a zip file:

    manifest.json          `Manifest`
    tables/TABLE.jsonl     a JSON list of the column names, then one such list for each row
    attachments/SHA256     attached files and signed reports
    keys/PATH              the data folder's keys

Tables are in the shape that the manifest's migrations give them, so a later release loads them in that shape and
migrates from there. Every release reads all earlier versions of this format.
"""

import hashlib
import re
import zlib
from pathlib import Path
from zipfile import BadZipFile, ZipFile

import msgspec

from analysis import InputError, __version__
from analysis.messages import Joined, Number, Plural
from campaigns.server import schema

FORMAT = "runout-backup"
VERSION = 1
MANIFEST = "manifest.json"
MEMBER = re.compile(r"tables/\w+\.jsonl|attachments/[0-9a-f]{64}|keys(/[^./\\:][^/\\:]*)+")

_DAMAGE = (BadZipFile, EOFError, zlib.error, NotImplementedError, RuntimeError, UnicodeDecodeError, OSError)


class _Stamp(msgspec.Struct, frozen=True, kw_only=True):
    """The part of the manifest that no later version will change."""

    format: str
    version: int
    software_version: str


class Manifest(_Stamp, frozen=True, kw_only=True):
    created_at: str
    migrations: list[str]
    rows: dict[str, int]
    """By table."""
    sha256: dict[str, str]
    """Of every other member."""

    def names_in(self, folder: str) -> list[str]:
        return [member.removeprefix(f"{folder}/") for member in self.sha256 if member.startswith(f"{folder}/")]

    def contents_in_words(self) -> str:
        campaigns, results, events, files = (
            self.rows.get(f"campaigns_{name}", 0) for name in ("campaign", "result", "event", "attachment")
        )
        return Joined(
            ", ",
            [
                Plural(
                    "backup.campaigns", "{count} campaign", "{count} campaigns", campaigns, count=_grouped(campaigns)
                ),
                Plural("backup.results", "{count} result", "{count} results", results, count=_grouped(results)),
                Plural("backup.events", "{count} event", "{count} events", events, count=_grouped(events)),
                Plural("backup.attachments", "{count} attachment", "{count} attachments", files, count=_grouped(files)),
            ],
        )


def _grouped(count: int) -> str:
    return Number(f"{count:,}")


def table_member(table: str) -> str:
    return f"tables/{table}.jsonl"


def open_checked(path: Path) -> tuple[ZipFile, Manifest]:
    """The open file and its manifest, once every byte has been read and found as it was written."""
    try:
        if not path.is_file():
            raise InputError(f"There is no file {path}.")
        archive = ZipFile(path)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from error
    except _DAMAGE as error:
        raise InputError(f"{path} is not a Runout backup, or it was cut short.") from error
    try:
        manifest = _manifest_of(archive, path)
        _check_members(archive, manifest, path)
    except (*_DAMAGE, InputError) as error:
        archive.close()
        if isinstance(error, InputError):
            raise
        raise InputError(f"{path} is damaged: {error}") from error
    return archive, manifest


def _manifest_of(archive: ZipFile, path: Path) -> Manifest:
    not_a_backup = InputError(f"{path} is not a Runout backup. `runout backup` makes one.")
    try:
        text = archive.read(MANIFEST)
        stamp = msgspec.json.decode(text, type=_Stamp)
        if stamp.format != FORMAT:
            raise not_a_backup
        manifest = msgspec.json.decode(text, type=Manifest) if stamp.version <= VERSION else None
    except (KeyError, msgspec.DecodeError) as error:
        raise not_a_backup from error
    if manifest is None or schema.unknown(manifest.migrations):
        raise InputError(
            f"{path} was made by a newer Runout ({stamp.software_version}) than this one ({__version__}). "
            "Upgrade first."
        )
    if not manifest.migrations:
        raise not_a_backup
    return manifest


def _check_members(archive: ZipFile, manifest: Manifest, path: Path) -> None:
    present = set(archive.namelist())
    tables = {table_member(model._meta.db_table) for model in schema.models_at(manifest.migrations)}
    for member in sorted(tables | set(manifest.sha256)):
        if not MEMBER.fullmatch(member):
            raise InputError(f"{path} holds {member!r}, which has no place in a backup.")
        if member not in present:
            raise InputError(f"{path} is damaged: {member} is missing.")
        with archive.open(member) as file:
            digest = hashlib.file_digest(file, "sha256").hexdigest()  # type: ignore[call-overload]
        if digest != manifest.sha256.get(member):
            raise InputError(f"{path} is damaged: {member} is not as it was written.")

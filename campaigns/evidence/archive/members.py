"""Opening an archive, and holding its members against its signed manifest. Free of Django. Nothing is unpacked."""

import hashlib
import json
import lzma
import zipfile
import zlib
from collections import Counter
from collections.abc import Iterator
from typing import Any

import msgspec

from analysis import InputError
from analysis.messages import Message
from campaigns.evidence.archive import layout
from campaigns.evidence.signing.statements import is_signed
from campaigns.history.checking import Alteration

LARGEST_MANIFEST = 64 * 1024**2
LARGEST_MEMBER = 1024**3

UNREADABLE = (
    *(zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, OSError),
    *(RuntimeError, ValueError, KeyError, OverflowError),
)
"""What a damaged, encrypted or oddly packed zip can raise."""


def read_manifest(archive: zipfile.ZipFile, file_name: str) -> tuple[layout.Manifest, list[Alteration]]:
    """The manifest, and a finding unless it is signed by the key that it names."""
    if layout.MANIFEST not in archive.namelist():
        raise InputError(
            Message(
                "archive.no_manifest",
                "{file_name} has no {MANIFEST}: it is not an evidence archive, or that was removed.",
                file_name=file_name,
                MANIFEST=layout.MANIFEST,
            )
        )
    text = _read(archive, layout.MANIFEST, LARGEST_MANIFEST)
    try:
        stated = json.loads(text)
    except (ValueError, RecursionError):
        raise InputError(
            Message(
                "archive.manifest_damaged",
                "The manifest of {file_name} is damaged, so nothing in it can be proved.",
                file_name=file_name,
            )
        ) from None
    if not isinstance(stated, dict) or stated.get("format") != layout.FORMAT:
        raise InputError(
            Message("archive.foreign", "{file_name} is not one of Runout's evidence archives.", file_name=file_name)
        )
    if stated.get("version") not in layout.READABLE_VERSIONS:
        version = repr(stated.get("version"))[:20]
        raise InputError(
            Message(
                "archive.newer_format",
                "{file_name} has the archive format {version}, and this Runout reads formats up to {newest}. Check "
                "it with a newer Runout.",
                file_name=file_name,
                version=version,
                newest=layout.VERSION,
            )
        )
    try:
        manifest = msgspec.json.decode(text, type=layout.Manifest)
        bytes.fromhex(manifest.public_key)
    except (msgspec.DecodeError, ValueError) as error:
        raise InputError(
            Message(
                "archive.manifest_damaged",
                "The manifest of {file_name} is damaged, so nothing in it can be proved.",
                file_name=file_name,
            )
        ) from error
    if is_signed(text, value=_read(archive, layout.MANIFEST_SIGNATURE, 1024).hex(), public_key=manifest.public_key):
        return manifest, []
    return manifest, [
        Alteration(
            layout.MANIFEST,
            Message("archive.manifest_altered", "It was altered, or its signature was altered or removed."),
        )
    ]


def check_members(archive: zipfile.ZipFile, manifest: layout.Manifest) -> tuple[dict[str, str], list[Alteration]]:
    """The SHA-256 that each listed member really has, and the findings."""
    entries = [entry for entry in archive.infolist() if not (entry.is_dir() and entry.file_size == 0)]
    names = Counter(entry.filename for entry in entries)
    problems = [
        (name, Message("archive.twice", "It is in the archive more than once."))
        for name, times in names.items()
        if times > 1
    ]
    listed = {*manifest.members, layout.MANIFEST, layout.MANIFEST_SIGNATURE}
    problems += [
        (name, Message("archive.added", "It was added: the manifest does not list it."))
        for name in names
        if name not in listed
    ]
    hashes = {}
    for name, member in manifest.members.items():
        if name not in names:
            problems.append(
                (name, Message("archive.removed", "It was removed: the manifest lists it, the archive lacks it."))
            )
        elif (found := _sha256(archive, name)) is None:
            problems.append((name, Message("archive.member_damaged", "It is damaged and cannot be unpacked.")))
        else:
            hashes[name] = found
            if found != member.sha256:
                problems.append(
                    (name, Message("archive.altered", "It was altered: it does not have the hash in the manifest."))
                )
    return hashes, [
        Alteration(Message("archive.file", "File {name}", name=repr(name)), problem) for name, problem in problems
    ]


def json_lines(archive: zipfile.ZipFile, name: str) -> Iterator[Any]:
    """None for a line that cannot be read, and nothing for a member that cannot."""
    for line in _read(archive, name, LARGEST_MEMBER).split(b"\n"):
        try:
            if line:
                yield json.loads(line)
        except (ValueError, RecursionError):
            yield None


def _read(archive: zipfile.ZipFile, name: str, largest: int) -> bytes:
    try:
        return archive.read(name) if archive.getinfo(name).file_size <= largest else b""
    except UNREADABLE:
        return b""


def _sha256(archive: zipfile.ZipFile, name: str) -> str | None:
    try:
        if archive.getinfo(name).file_size > LARGEST_MEMBER:
            return None
        digest = hashlib.sha256()
        with archive.open(name) as member:
            while chunk := member.read(1024**2):
                digest.update(chunk)
        return digest.hexdigest()
    except UNREADABLE:
        return None

"""The text that a signature signs. Free of Django, so that an archive verifies without a database.

A released statement version never changes: a new form gets a new number, and the old ones stay readable here.
"""

import hashlib
from collections.abc import Mapping
from typing import Any, Literal

import msgspec
from cryptography.exceptions import InvalidSignature
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PublicKey

from campaigns.history.hashing import canonical, content_hash

ANCHORED = "signature.anchored"
"""The event in the lab's chain that names a signature, and so outlasts the loss of a campaign's last events."""

EVALUATION_FIELDS = ("version", "method", "options", "result_ids", "software_version", "headline", "numbers", "summary")


class Head(msgspec.Struct, frozen=True):
    """Where a chain ended: its number of events, and the hash of the last."""

    length: int
    hash: str


class StatedFinding(msgspec.Struct, frozen=True):
    """`answer` is the approver's, on its effect on the result."""

    kind: str
    text: str
    grave: bool
    answer: str


class CoveredCampaign(msgspec.Struct, frozen=True):
    campaign: int
    code: str
    revision: int
    history: Head


class StatedProject(msgspec.Struct, frozen=True):
    """Each of `campaigns` has a statement of its own, with the same project, content, signer and time."""

    id: int
    code: str
    revision: int
    campaigns: list[CoveredCampaign]


class Statement(msgspec.Struct, frozen=True, kw_only=True):
    """`format` keeps a signed statement from passing as anything else that the same key signs."""

    format: Literal["runout-signature"]
    version: Literal[1, 2, 3]
    campaign: int
    code: str
    revision: int
    meaning: Literal["performed", "approved"]
    declaration: str
    signer: int
    signer_name: str
    signed_at: str
    history: Head
    lab_history: Head
    evaluation: int
    evaluation_sha256: str
    content_sha256: str
    report_sha256: str
    """Of the approved PDF; empty for the performer."""
    countersigns: str
    """The SHA-256 of the performer's statement; empty for the performer."""
    findings: list[StatedFinding] | msgspec.UnsetType = msgspec.UNSET
    """Since version 2: all that the signer was shown."""
    second_factor: bool | msgspec.UnsetType = msgspec.UNSET
    """Since version 2: whether a one-time code was given beside the password."""
    project: StatedProject | msgspec.UnsetType = msgspec.UNSET
    """Version 3 is for the report of a project, and only for that."""

    def __post_init__(self) -> None:
        if {self.findings is msgspec.UNSET, self.second_factor is msgspec.UNSET} != {self.version == 1}:
            raise ValueError("A statement has findings and a second factor from version 2 on.")
        if (self.project is msgspec.UNSET) == (self.version == 3):
            raise ValueError("A statement names a project in version 3, and in no other.")

    def text(self) -> str:
        return canonical(msgspec.to_builtins(self, enc_hook=str.__str__))  # A message is signed in English.


def read_statement(text: str) -> Statement | None:
    """None for anything but a statement in a known version."""
    try:
        return msgspec.json.decode(text, type=Statement)
    except (msgspec.DecodeError, UnicodeError):
        return None


def sha256_of(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()


def evaluation_digest(evaluation: Mapping[str, Any]) -> str:
    return content_hash({name: evaluation.get(name) for name in EVALUATION_FIELDS})


def is_signed(message: bytes, *, value: str, public_key: str) -> bool:
    """The signature and the Ed25519 key are in hexadecimal."""
    try:
        Ed25519PublicKey.from_public_bytes(bytes.fromhex(public_key)).verify(bytes.fromhex(value), message)
    except (InvalidSignature, ValueError):
        return False
    return True


def fingerprint(public_key: str) -> str:
    """The SHA-256 of the key's 32 bytes, in groups that people can compare."""
    digest = hashlib.sha256(bytes.fromhex(public_key)).hexdigest()
    return " ".join(digest[start : start + 8] for start in range(0, len(digest), 8))

"""What an archive's members are called, and what its manifest says. Free of Django.

A released format version stays readable: a change that an older reader would misread gets a new number.
"""

import re
from collections.abc import Mapping
from typing import Any, Literal

import msgspec

from campaigns.evidence.signing.statements import Head

FORMAT, VERSION = "runout-evidence", 2
READABLE_VERSIONS = (1, 2)
"""Version 2 adds the findings, and may hold statements of version 2."""

MANIFEST = "manifest.json"
MANIFEST_SIGNATURE = "manifest.sig"
PUBLIC_KEY = "public-key.pem"
README = "README.txt"
FINDINGS = "findings.json"
RESULTS = "results.csv"
CAMPAIGN_HISTORY = "history/campaign.jsonl"
LAB_HISTORY = "history/lab-excerpt.jsonl"
CAMPAIGN_RECORDS = "records/campaign.jsonl"
LAB_RECORDS = "records/lab.jsonl"
EVALUATIONS = "records/evaluations.jsonl"


class Member(msgspec.Struct, frozen=True):
    size: int
    sha256: str


class Manifest(msgspec.Struct, frozen=True, kw_only=True):
    """`keys` are all public keys that the lab has signed with, and `public_key` is the one that signs this."""

    format: Literal["runout-evidence"]
    version: Literal[1, 2]
    software_version: str
    made_at: str
    made_by: str
    lab: str
    campaign: int
    code: str
    revision: int
    status: str
    history: Head
    public_key: str
    keys: list[str]
    members: dict[str, Member]


def is_packed(kind: str, values: Mapping[str, Any]) -> bool:
    """Whether a record has its file in the archive: a campaign's attachment, or a certificate."""
    return kind == "attachment" and any(values.get(name) for name in ("campaign", "material", "calibration"))


def attachment_name(pk: int, name: str) -> str:
    """A name that unpacks inside its folder on every system. The records have the name as it was given."""
    return f"attachments/{pk}-{re.sub(r'[^A-Za-z0-9._-]+', '_', name)[-100:].rstrip('.')}"


def report_name(revision: int, *, approved: bool = True) -> str:
    return f"reports/revision-{revision}{'' if approved else '-DRAFT'}.pdf"


def content_name(sha256: str) -> str:
    return f"signatures/content-{sha256[:16]}.json"


def statement_name(pk: int, *, approved: bool) -> str:
    """The signature itself lies beside it, with .sig for .json."""
    return f"signatures/{pk}-{'approved' if approved else 'performed'}.json"

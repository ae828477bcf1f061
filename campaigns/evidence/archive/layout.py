"""What an archive's members are called, and what its manifest says. Free of Django.

A released format version stays readable: a change that an older reader would misread gets a new number.
"""

import re
from collections.abc import Mapping
from typing import Any, Literal

import msgspec

from campaigns.evidence.signing.statements import Head

FORMAT, VERSION = "runout-evidence", 3
READABLE_VERSIONS = (1, 2, 3)
"""Version 2 adds the findings, and may hold statements of version 2. Version 3 is a project's archive, or a campaign's
that holds statements of version 3. Any other campaign's is still written as version 2, which more releases read."""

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


class Packed(msgspec.Struct, frozen=True):
    """A campaign of the archive. The names of its members begin with `folder`."""

    campaign: int
    code: str
    revision: int
    status: str
    history: Head
    folder: str


class Manifest(msgspec.Struct, frozen=True, kw_only=True, omit_defaults=True):
    """`keys` are all public keys that the lab has signed with, and `public_key` is the one that signs this.

    A campaign's has `campaign` and `history`; a project's has `project` and `campaigns`.
    """

    format: Literal["runout-evidence"]
    version: Literal[1, 2, 3]
    software_version: str
    made_at: str
    made_by: str
    lab: str
    campaign: int | None = None
    project: int | None = None
    code: str
    revision: int
    status: str
    history: Head | None = None
    campaigns: tuple[Packed, ...] = ()
    public_key: str
    keys: list[str]
    members: dict[str, Member]

    def __post_init__(self) -> None:
        if {self.campaign is None, self.history is None} != {self.project is not None}:
            raise ValueError("An archive is of a campaign with its history, or of a project.")

    @property
    def packed(self) -> tuple[Packed, ...]:
        if self.campaign is None or self.history is None:
            return self.campaigns
        return (Packed(self.campaign, self.code, self.revision, self.status, self.history, ""),)


def campaign_folder(pk: int, code: str) -> str:
    return f"campaigns/{pk}-{_safe(code)}/"


def is_packed(kind: str, values: Mapping[str, Any]) -> bool:
    """Whether a record has its file in the archive: a campaign's attachment, or a certificate."""
    return kind == "attachment" and any(values.get(name) for name in ("campaign", "material", "calibration"))


def attachment_name(pk: int, name: str) -> str:
    return f"attachments/{pk}-{_safe(name)}"


def _safe(name: str) -> str:
    """It unpacks inside its folder on every system. The records have the name as it was given."""
    return re.sub(r"[^A-Za-z0-9._-]+", "_", name)[-100:].rstrip(".")


def signed_files(signature: Mapping[str, Any], folder: str, project: int | None) -> tuple[str, str]:
    """The names of its content and its PDF. Those of the archive's project lie once, above the campaigns' folders."""
    shared = project is not None and signature.get("project") == project
    folder, revision = ("", signature["project_revision"]) if shared else (folder, signature["revision"])
    return folder + content_name(signature["content_sha256"]), folder + report_name(revision)


def report_name(revision: int, *, approved: bool = True) -> str:
    return f"reports/revision-{revision}{'' if approved else '-DRAFT'}.pdf"


def content_name(sha256: str) -> str:
    return f"signatures/content-{sha256[:16]}.json"


def statement_name(pk: int, *, approved: bool) -> str:
    """The signature itself lies beside it, with .sig for .json."""
    return f"signatures/{pk}-{'approved' if approved else 'performed'}.json"

"""Everything that a report says, as data. Its digest is what the performer and the approver both sign."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import msgspec

from analysis.plain import plain
from campaigns.evidence.signing.statements import sha256_of
from campaigns.history.hashing import canonical
from campaigns.presentation import Fact, Section, Summary
from campaigns.workflow.findings.finding import Finding

CONTENT_VERSION = 2


@dataclass(frozen=True)
class Chapter:
    """A section without a title stands directly under the chapter's."""

    title: str
    sections: Sequence[Section]


@dataclass(frozen=True)
class Photo:
    sha256: str
    caption: str


@dataclass(frozen=True, kw_only=True)
class Content:
    """`last_change` is the hash of the last event that changed the campaign: no change leaves the digest as it was."""

    version: int = CONTENT_VERSION
    code: str
    revision: int
    title: str
    lab_name: str
    lab_address: str
    replaces: str
    overview: Sequence[Fact]
    result: Summary
    findings: Sequence[Finding] = ()
    chapters: Sequence[Chapter]
    photos: Sequence[Photo] = ()
    logo_sha256: str = ""
    last_change: str

    @cached_property
    def text(self) -> str:
        return canonical(plain(self))

    @property
    def digest(self) -> str:
        return sha256_of(self.text)

    @classmethod
    def load(cls, stored: bytes) -> "Content":
        return msgspec.json.decode(stored, type=cls)


def report_number(code: str, revision: int) -> str:
    return f"{code}, revision {revision}"

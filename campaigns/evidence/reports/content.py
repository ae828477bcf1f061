"""Everything that a report says, as data. Its digest is what the performer and the approver both sign."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import msgspec

from analysis.messages import Message
from analysis.plain import LEFT_OUT_IF_EMPTY
from analysis.stored_messages import MESSAGES, restore_messages, with_messages
from campaigns.evidence.signing.statements import sha256_of
from campaigns.history.hashing import canonical
from campaigns.presentation import Fact, Section, Summary
from campaigns.presentation.released import with_cycle_axes
from campaigns.workflow.findings.finding import Finding

CONTENT_VERSION = 3
"""Version 2 added the findings, photos and logo, and version 3 the layout, design value, messages and language."""
PROJECT_CONTENT_VERSION = 4
"""It adds `parts`, which only a project's report has."""


@dataclass(frozen=True)
class Photo:
    sha256: str
    caption: str


@dataclass(frozen=True)
class Chapter:
    """A section without a title stands directly under the chapter's."""

    title: str
    sections: Sequence[Section]
    photos: Sequence[Photo] = field(default=(), metadata=LEFT_OUT_IF_EMPTY)

    @property
    def id(self) -> str:
        return Section(self.title).id


@dataclass(frozen=True)
class Style:
    """What a layout and the lab's accreditation put on the pages."""

    colour: str
    footer: str
    accredited: bool
    accreditation: str
    mark_sha256: str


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
    verdict: Section | None = field(default=None, metadata=LEFT_OUT_IF_EMPTY)
    """Its title and its text stand in place of the result's headline."""
    design: Fact | None = field(default=None, metadata=LEFT_OUT_IF_EMPTY)
    findings: Sequence[Finding] = ()
    chapters: Sequence[Chapter]
    photos: Sequence[Photo] = ()
    """Of version 2. Since then they stand in chapters."""
    logo_sha256: str = ""
    style: Style | None = field(default=None, metadata=LEFT_OUT_IF_EMPTY)
    """Content without one is set as the release that stored it did."""
    brief: bool = field(default=False, metadata=LEFT_OUT_IF_EMPTY)
    """It is set closely, to fit on one page."""
    last_change: str
    parts: Sequence["Content"] = field(default=(), metadata=LEFT_OUT_IF_EMPTY)
    """In a project's report, that of each campaign."""
    closing: Sequence[Chapter] = field(default=(), metadata=LEFT_OUT_IF_EMPTY)
    """The chapters that follow the parts."""
    language: str = field(default="", metadata=LEFT_OUT_IF_EMPTY)
    """In which it is issued, if not in English."""
    wording: Mapping[str, str] = field(default_factory=dict, metadata=LEFT_OUT_IF_EMPTY)
    """The words of its messages in that language, by code and count."""

    @property
    def all_photos(self) -> list[Photo]:
        own = [photo for chapter in (*self.chapters, *self.closing) for photo in chapter.photos]
        return [*self.photos, *own, *(photo for part in self.parts for photo in part.all_photos)]

    @cached_property
    def text(self) -> str:
        return canonical(with_messages(self))

    @property
    def digest(self) -> str:
        return sha256_of(self.text)

    @classmethod
    def load(cls, stored: bytes) -> "Content":
        """Of any version. Its `text` is what was stored, whatever today's code would write."""
        data = json.loads(stored)
        content = msgspec.convert(restore_messages(data) if MESSAGES in data else with_cycle_axes(data), cls)
        vars(content)["text"] = stored.decode()
        return content


def report_number(code: str, revision: int) -> str:
    return Message("report.number", "{code}, revision {revision}", code=code, revision=revision)

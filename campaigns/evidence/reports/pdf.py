"""Typesetting a report as PDF/A-3b. All text reaches the template as JSON data, never as typst source."""

import json
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import cache
from pathlib import Path
from typing import Any

from django.utils import timezone

from analysis.messages import Day, Message, Plural, translate, using
from analysis.plain import plain
from analysis.wording import exact
from campaigns.base import charts
from campaigns.base.formats import when
from campaigns.base.languages import reading_in
from campaigns.evidence.reports.content import Chapter, Content, report_number
from campaigns.evidence.reports.fixed_words import fixed_words, project_words
from campaigns.evidence.reports.glyphs import Speller, font_folder
from campaigns.evidence.reports.language import catalogue_for
from campaigns.evidence.reports.order import printable_pictures
from campaigns.evidence.reports.photos import typeset_with_photos
from campaigns.evidence.signing.certificates import Certificate
from campaigns.evidence.signing.pades import with_signature
from campaigns.evidence.signing.statements import Head
from campaigns.presentation import Chart, Section, Table
from campaigns.presentation.catalogues import ENGLISH
from campaigns.workflow.findings.finding import Finding

TEMPLATE = Path(__file__).with_name("template") / "report.typ"
PRINTED_ROWS = 2000
"""About 40 pages. The rest of a longer table is in the content that is attached to the PDF."""

_NUMBER = re.compile(r"(\w\s=\s)?[<>≤≥≈±−+-]?\s?\d[\d\s.,]*(e[−+-]?\d+)?\s?(%|°C|[A-Za-z·]{1,6})?|[–-]")
_HASH = re.compile("[0-9a-f]{64}")
_PROSE = 26
"""A column with a longer cell is wrapped in the room that the others leave."""


@dataclass(frozen=True)
class Signed:
    name: str
    at: datetime
    declaration: str
    second_factor: bool = False


@dataclass(frozen=True, kw_only=True)
class Issue:
    """What a copy adds to the content. Without an approval it is a draft, and `notes` say what else it lacks."""

    at: datetime
    history: Head | Mapping[str, Head]
    """For a project, that of each campaign by its code."""
    zone: str | None = None
    fingerprint: str = ""
    performed: Signed | None = None
    approved: Signed | None = None
    notes: Sequence[str] = ()
    findings: Sequence[Finding] | None = None
    """The content's with the doubts about its signers, and the approver's answers."""
    certificate: Certificate | None = None
    """With one, the file is signed."""


def typeset(content: Content, issue: Issue, language: str = "") -> bytes:
    """In this language or else its own, whatever the reader's is. It takes a second or more, so hold no lock."""
    language = language or content.language or ENGLISH
    with reading_in(language), using(catalogue_for(content, language)), timezone.override(issue.zone):
        pdf = _typeset(content, issue, language)
    return with_signature(pdf, issue.certificate) if issue.certificate else pdf


def _typeset(content: Content, issue: Issue, language: str) -> bytes:
    import typst

    spell, inputs = Speller(), printable_pictures(content)
    report = _spelt(translate(_report(content, issue, inputs)), spell)
    report |= {"used_codes": spell.used_codes, "language": language.partition("-")[0]}
    options: dict[str, Any] = {
        "sys_inputs": {"report": json.dumps(report), "content": content.text, **inputs},
        "pdf_standards": "a-3b",
        "timestamp": int(issue.at.timestamp()),
        "pdf_tags": False,  # Tags for each cell would triple the time and the size of a long table.
    }
    if content.all_photos:
        return typeset_with_photos(TEMPLATE, content.all_photos, options)
    return typst.compile(str(TEMPLATE), root=str(TEMPLATE.parent), font_paths=_fonts(), **options)


@cache
def _fonts() -> Any:
    import typst

    return typst.Fonts(include_system_fonts=False, font_paths=[str(font_folder())])


def _picture(chart: Chart) -> str:
    if cached := charts.picture(charts.remember(chart), "svg"):
        return cached.decode()
    from campaigns.presentation.drawing import draw  # The cache could not be written.

    return draw(chart, "svg").decode()


def _report(content: Content, issue: Issue, pictures: dict[str, str]) -> dict[str, Any]:
    """The charts are drawn into `pictures`."""
    day, number = Day(timezone.localdate(issue.at)), report_number(content.code, content.revision)
    findings = content.findings if issue.findings is None else issue.findings
    return _body(content, pictures) | {
        "says": fixed_words(number, content.revision, day) | (project_words(findings) if content.parts else {}),
        "number": number,
        "lab": {"name": content.lab_name, "address": content.lab_address},
        "style": plain(content.style),
        "closing": [_chapter(chapter, pictures) for chapter in content.closing],
        "findings": plain(findings),
        "parts": [_body(part, pictures) for part in content.parts],
        "notes": list(issue.notes),
        "performed": _signed(issue.performed),
        "approved": _signed(issue.approved),
        "histories": _histories(issue.history),
        "digest": content.digest,
        "fingerprint": issue.fingerprint,
    }


def _body(content: Content, pictures: dict[str, str]) -> dict[str, Any]:
    """What a report and a campaign's chapter in a project's have alike."""
    result = content.result
    return {
        "code": content.code,
        "title": content.title,
        "replaces": content.replaces,
        "brief": content.brief,
        "overview": plain(content.overview),
        "result": {
            **{"headline": result.headline, "detail": result.detail, "caveats": list(result.caveats)},
            **{"facts": plain(result.facts), "charts": [_chart(chart, pictures) for chart in result.charts]},
            "sections": [_section(section, pictures) for section in result.sections],
        },
        "verdict": content.verdict and _section(content.verdict, pictures),
        "design": plain(content.design),
        "findings": plain(content.findings),
        "chapters": [_chapter(chapter, pictures) for chapter in content.chapters],
        "photos": plain(content.photos),
    }


def _chapter(chapter: Chapter, pictures: dict[str, str]) -> dict[str, Any]:
    sections = [_section(section, pictures) for section in chapter.sections]
    return {"id": chapter.id, "title": chapter.title, "sections": sections, "photos": plain(chapter.photos)}


def _histories(history: Head | Mapping[str, Head]) -> list[list[str]]:
    if isinstance(history, Head):
        return [[Message("pdf.history", "History up to event {events}", events=exact(history.length)), history.hash]]
    return [
        [Message("pdf.history_of", "{code} up to event {events}", code=code, events=exact(head.length)), head.hash]
        for code, head in history.items()
    ]


def _signed(signed: Signed | None) -> dict[str, str] | None:
    if signed is None:
        return None
    if signed.second_factor:
        at = Message("pdf.signed_with_factor", "Signed electronically, {at}, with a second factor", at=when(signed.at))
    else:
        at = Message("pdf.signed", "Signed electronically, {at}", at=when(signed.at))
    return {"name": signed.name, "at": at, "declaration": signed.declaration}


def _section(section: Section, pictures: dict[str, str]) -> dict[str, Any]:
    return {
        **{"title": section.title, "text": list(section.text), "refusal": section.refusal},
        "facts": plain(section.facts),
        "tables": [_table(table) for table in section.tables if table.rows],
        "charts": [_chart(chart, pictures) for chart in section.charts],
    }


def _chart(chart: Chart, pictures: dict[str, str]) -> dict[str, str]:
    name = f"chart-{len(pictures)}"  # The charts of different campaigns have the same names.
    pictures[name] = _picture(chart)
    return {"name": name, "title": chart.title, "description": chart.description}


def _table(table: Table) -> dict[str, Any]:
    table = translate(table)  # Its columns are measured in the words that are printed.
    width, left_out = len(table.columns), len(table.rows) - PRINTED_ROWS
    rows = [[*row, *[""] * width][:width] for row in table.rows[:PRINTED_ROWS]]
    return {
        "caption": table.caption,
        "columns": [_column(title, cells) for title, *cells in zip(table.columns, *rows, strict=True)],
        "rows": rows,
        "left_out": Plural(
            "pdf.rows_left_out", "{n} more rows are not printed.", "{n} more rows are not printed.", left_out
        )
        if left_out > 0
        else "",
    }


def _column(title: str, cells: Sequence[str]) -> dict[str, Any]:
    """The template measures the `samples` and the `heading_lines` for the column's width."""
    filled = [cell for cell in cells if cell]
    hashes = bool(filled) and all(map(_HASH.fullmatch, filled))
    samples = sorted({line for cell in filled for line in cell.split("\n")}, key=lambda line: (-len(line), line))[:8]
    return {
        "title": title,
        "heading_lines": _in_two_lines(title),
        "samples": [sample[:200] for sample in samples],
        "prose": bool(samples) and len(samples[0]) > _PROSE and not hashes,
        "right": sum(bool(_NUMBER.fullmatch(cell)) for cell in filled) >= 0.75 * len(filled),
        "hash": hashes,
    }


def _in_two_lines(title: str) -> list[str]:
    spaces = [place for place, character in enumerate(title) if character == " "]
    if len(title) <= 10 or not spaces:
        return [title]
    middle = min(spaces, key=lambda place: abs(2 * place - len(title)))
    return [title[:middle], title[middle + 1 :]]


def _spelt(value: Any, spell: Speller) -> Any:
    if isinstance(value, dict):
        return {name: _spelt(item, spell) for name, item in value.items()}
    if isinstance(value, list):
        return [_spelt(item, spell) for item in value]
    return spell(value) if isinstance(value, str) else value

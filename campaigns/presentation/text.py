"""A summary for the terminal."""

import textwrap
from collections.abc import Iterator, Sequence

from analysis.messages import Message, translate
from campaigns.presentation.summary import Fact, Summary, Table

WIDTH = 100
_NOT_ESTIMABLE = Message("summary_text.not_estimable", "Not estimable.")
_CAVEATS = Message("summary_text.caveats", "Caveats")


def as_text(summary: Summary) -> str:
    summary = translate(summary)
    lines = [_wrap(text) for text in (summary.headline, summary.detail) if text]
    lines += _facts(summary.facts)
    for section in summary.sections:
        body = [_wrap(text, "  ") for text in section.text]
        if section.refusal:
            body.append(_wrap(f"{translate(_NOT_ESTIMABLE)} {section.refusal}", "  "))
        body += _facts(section.facts)
        for table in section.tables:
            body += table_lines(table)
        if body:
            lines += ["", section.title, *body]
    if summary.caveats:
        lines += ["", translate(_CAVEATS), *(_wrap(caveat, "  - ") for caveat in summary.caveats)]
    return "\n".join(lines).replace("\N{NO-BREAK SPACE}", " ")


def table_lines(table: Table) -> Iterator[str]:
    table = translate(table)
    rows = [table.columns, *table.rows]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    if table.caption:
        yield f"  {table.caption}"
    for row in rows:
        yield "    " + "  ".join(cell.rjust(width) for cell, width in zip(row, widths, strict=True))


def _facts(facts: Sequence[Fact]) -> list[str]:
    width = max((len(fact.label) for fact in facts), default=0)
    return [f"  {f.label.ljust(width)}  {f.value}" + (f"  ({f.note})" if f.note else "") for f in facts]


def _wrap(text: str, indent: str = "") -> str:
    return textwrap.fill(text, WIDTH, initial_indent=indent, subsequent_indent=" " * len(indent))

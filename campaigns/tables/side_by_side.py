"""The groups of one table, each evaluated by itself, in one answer."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from analysis import InputError
from analysis.messages import Joined, Message, Plural
from analysis.wording import exact
from campaigns.presentation import Answer, Section, Summary, Table
from campaigns.tables.results import ResultsTable

_RESULTS, _FAILURES = Message("table.figure.results", "Results"), Message("table.figure.failures", "Failures")


def side_by_side(table: ResultsTable, evaluate: Callable[[ResultsTable], Answer]) -> Answer:
    """A group that cannot be evaluated says why, and does not hold up the others."""
    numbers: dict[str, Any] = {}
    figures: dict[str, dict[str, str]] = {_RESULTS: {}, _FAILURES: {}}
    notes: dict[str, dict[str, str]] = {}
    sections, caveats = [], []
    for name, group in table.groups.items():
        figures[_RESULTS][name] = exact(len(group.rows))
        figures[_FAILURES][name] = exact(sum(o.failed for o in group.observations))
        try:
            answer = evaluate(group)
        except InputError as error:
            if error.field not in (None, "", "file", "stress", "cycles", "observations"):
                raise  # It is about an option, and would be the same for each group.
            numbers[name] = {"not_estimable": str(error)}
            sections.append(Section(name, refusal=str(error)))
            continue
        summary, numbers[name] = answer.summary, answer.numbers
        for fact in summary.facts:
            figures.setdefault(fact.label, {})[name] = fact.value
            notes.setdefault(fact.label, {})[name] = fact.note
        texts = [text for text in (summary.headline, summary.detail, *summary.caveats) if text]
        charts = [
            replace(c, name=f"{c.name}-{len(numbers)}", title=Joined(": ", [name, c.title])) for c in summary.charts[:1]
        ]
        sections.append(Section(name, text=texts, charts=charts))
    for figure, told in notes.items():
        if len(set(told.values())) > 1:  # Such as strengths at different lives, which must not pass for the same.
            figures[figure] |= {
                name: Message("table.noted_figure", "{figure} ({note})", figure=figures[figure][name], note=note)
                for name, note in told.items()
                if note
            }
    if table.grouping and table.grouping.competing:
        caveats.append(
            Message(
                "table.competing_groups",
                "In each group, a specimen that broke in another way counts as stopped intact.",
            )
        )
    rows = [[label, *(values.get(name, "–") for name in numbers)] for label, values in figures.items()]
    label = table.grouping.label if table.grouping else ""
    return Answer(
        {"groups": numbers},
        Summary(
            Plural(
                "table.groups_headline",
                "{n} group by {column}, each evaluated by itself.",
                "{n} groups by {column}, each evaluated by itself.",
                len(numbers),
                column=label,
            ),
            detail=Message(
                "table.groups_compare",
                "Strengths compare only at the same life. Keep one group to see all of its methods.",
            ),
            sections=[
                Section(
                    Message("section.groups", "Side by side"),
                    tables=[Table("", [Message("table.heading.figure", "Figure"), *numbers], rows)],
                ),
                *sections,
            ],
            caveats=caveats,
        ),
    )

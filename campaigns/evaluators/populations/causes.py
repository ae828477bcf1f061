"""Each recorded origin or mode by itself, and all together as competing risks: what lives and curves share."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from analysis import Refusal
from analysis.messages import Message, Plural
from analysis.plain import plain
from analysis.populations.causes import Cause, Causes
from campaigns.evaluators import labels
from campaigns.presentation import Answer, Chart, Fact, Section, Table

TOGETHER = Message("causes.together", "All together")
_TITLES = {
    "origin": Message("section.causes.origin", "Each crack origin, and all together"),
    "mode": Message("section.causes.mode", "Each failure mode, and all together"),
}
_EXPLAINED = Message(
    "causes.explained",
    "For each kind of failure, a specimen that broke in another way counts as stopped intact. Together they are "
    "competing risks, taken as independent: a specimen breaks with the first. Design to all together, since one "
    "kind's figures hold only for parts that cannot fail in the other ways.",
)


@dataclass(frozen=True)
class Figures:
    """The life or the strength at the asked share. `block` is for programs."""

    block: dict[str, Any]
    value: str
    note: str


def name_of(cause: Cause) -> str:
    return cause.name or labels.OTHER_FRACTURES


def lacking(causes: Sequence[Cause]) -> Refusal:
    names = labels.drawn(map(name_of, causes))
    return Refusal(
        Message("causes.lacking", "It needs a fit of every kind, and there is none for: {names}.", names=names)
    )


def with_causes(
    answer: Answer,
    found: Causes,
    each: Sequence[Figures | Refusal],
    together: Figures | Refusal,
    *,
    asked: str,
    charts: Sequence[Chart],
    tables: Sequence[Table] = (),
    prominent: bool,
) -> Answer:
    text = [asked, _EXPLAINED]
    if found.joined:
        text.append(
            Plural(
                "causes.joined",
                "{n} failure with a rare word or none counts with the failure that is nearest in life.",
                "{n} failures with a rare word or none count each with the failure that is nearest in life.",
                found.joined,
            )
        )
    names = [labels.with_aside(name_of(cause), labels.failures(len(cause.failures))) for cause in found.causes]
    facts = [
        Fact(name, labels.NONE, it.not_estimable) if isinstance(it, Refusal) else Fact(name, it.value, it.note)
        for name, it in zip([TOGETHER, *names], [together, *each], strict=True)
    ]
    block = {
        "by": found.aspect,
        "each": [
            {"name": cause.name, "failures": len(cause.failures), **_block(it)}
            for cause, it in zip(found.causes, each, strict=True)
        ],
        "together": _block(together),
    }
    section = Section(_TITLES[found.aspect], text, facts, tables, charts, prominent=prominent)
    summary = replace(answer.summary, sections=[section, *answer.summary.sections])
    return Answer(answer.numbers | {"causes": block}, summary)


def _block(figures: Figures | Refusal) -> dict[str, Any]:
    return dict(plain(figures)) if isinstance(figures, Refusal) else figures.block

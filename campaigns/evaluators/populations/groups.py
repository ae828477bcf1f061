"""Two groups of failures, and a model that is ruled out, laid over an answer."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from analysis import Observation
from analysis.messages import Joined, Message, Plural, sentences
from analysis.populations.groups import Groups
from analysis.wording import exact, number
from campaigns.evaluators import labels
from campaigns.evaluators.populations.marks import with_kinds
from campaigns.presentation import Answer, Fact, Section

MOST_LISTED = 30
NAMES: tuple[str, str] = Message("groups.shorter", "shorter lives"), Message("groups.longer", "longer lives")
_ASK = Message(
    "caveat.record_origins",
    "Look at the fracture surfaces, and record each failure's origin, such as the surface or an inclusion: at the "
    "result, or in a column “Crack origin”. Each origin then gets a fit of its own. If all are alike, check for a "
    "second batch or a wrong load.",
)


def ruled_out(answer: Answer, reason: str) -> Answer:
    """No verdict may rest on it."""
    summary = replace(answer.summary, headline=sentences(reason, answer.summary.headline))
    return Answer({"unsure": reason} | answer.numbers, summary)


def with_groups(answer: Answer, groups: Groups, reason: str, facts: Sequence[Fact] = ()) -> Answer:
    """After the causes, if the failures have any recorded."""
    kinds, summary = dict(zip(NAMES, (groups.shorter, groups.longer), strict=True)), answer.summary
    text = Message(
        "groups.apart",
        "At one level their lives differ by a factor of about {factor}, with a gap between them that chance does not "
        "explain. The groups are found from the lives alone, so a specimen near the gap may belong to the other.",
        factor=number(groups.factor, 2),
    )
    section = Section(
        Message("section.populations", "The two groups"), [text, *map(_listed, kinds, kinds.values())], facts
    )
    summary = replace(
        summary,
        charts=[*(with_kinds(chart, kinds) for chart in summary.charts[:1]), *summary.charts[1:]],
        sections=[section, *summary.sections],
        caveats=[*([] if "causes" in answer.numbers else [_ASK]), *summary.caveats],
    )
    block = {"factor": groups.factor, "shorter": _block(groups.shorter), "longer": _block(groups.longer)}
    return ruled_out(Answer(answer.numbers | {"populations": block}, summary), reason)


def _block(failures: Sequence[Observation]) -> list[dict[str, Any]]:
    return [{"specimen": o.specimen, "stress": o.applied_stress, "cycles": o.cycles} for o in failures]


def _listed(group: str, failures: Sequence[Observation]) -> str:
    """A specimen without a name is known by its life."""
    first = sorted(failures, key=lambda o: o.cycles or 0)[:MOST_LISTED]
    names = [o.specimen or labels.cycles(exact(o.cycles or 0)) for o in first]
    if more := len(failures) - len(names):
        names.append(Plural("groups.more", "and {n} more", "and {n} more", more))
    return Plural(
        "groups.members",
        "With {group}, {n} specimen: {names}.",
        "With {group}, {n} specimens: {names}.",
        len(failures),
        group=group,
        names=Joined(", ", names),
    )

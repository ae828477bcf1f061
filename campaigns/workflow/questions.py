"""What a manager wants to find out, and on what, and the kinds of campaign that answer it."""

from dataclasses import dataclass
from typing import Self

from analysis.messages import Message
from campaigns.workflow.kinds import KINDS, Kind

SUBJECTS = {
    "specimen": Message("question.subject.specimen", "Specimens"),
    "component": Message("question.subject.component", "Components or bolts"),
    "weld": Message("question.subject.weld", "Welded joints"),
    "root": Message("question.subject.root", "Gear tooth roots"),
    "flank": Message("question.subject.flank", "Gear flanks"),
}
GOALS = {
    "limit": Message("question.goal.limit", "Fatigue limit"),
    "curve": Message("question.goal.curve", "S-N curve"),
    "life": Message("question.goal.life", "Life at one level"),
    "service": Message("question.goal.service", "Life under service loads"),
    "static": Message("question.goal.static", "Static strength"),
}


@dataclass(frozen=True)
class Question:
    """Always one that some kind answers."""

    goal: str
    subject: str

    @classmethod
    def of(cls, goal: str, subject: str) -> Self:
        """An unknown subject gives way to the first, and so does a goal that no kind has for the subject."""
        subject = subject if _kinds_for(subject) else next(iter(SUBJECTS))
        goals = cls(goal, subject).goals
        return cls(goal if goal in goals else next(iter(goals)), subject)

    @property
    def subjects(self) -> dict[str, str]:
        return {name: label for name, label in SUBJECTS.items() if _kinds_for(name)}

    @property
    def goals(self) -> dict[str, str]:
        answered = {goal for kind in _kinds_for(self.subject) for goal in kind.finds}
        return {name: label for name, label in GOALS.items() if name in answered}

    @property
    def usual(self) -> Kind:
        return self._suitable[0]

    @property
    def alternatives(self) -> list[Kind]:
        return self._suitable[1:]

    @property
    def others(self) -> list[Kind]:
        return [kind for kind in KINDS.values() if kind not in self._suitable]

    @property
    def _suitable(self) -> list[Kind]:
        return [kind for kind in _kinds_for(self.subject) if self.goal in kind.finds]


def _kinds_for(subject: str) -> list[Kind]:
    return [kind for kind in KINDS.values() if subject in kind.subjects]

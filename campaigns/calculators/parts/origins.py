"""Where a calculation's inputs came from, so that its answer can say so."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from analysis import InputError
from analysis.argument_names import argument_name
from analysis.messages import Message
from analysis.stored_messages import restore_messages
from campaigns.presentation import Answer, Section


@dataclass
class Inputs:
    """The values for a calculator. `sources` name the evaluations and designs that supplied some of them."""

    values: dict[str, Any]
    sources: list[dict[str, Any]] = field(default_factory=list)
    caveats: list[str] = field(default_factory=list)

    @classmethod
    def of(cls, given: Mapping[str, Any]) -> "Inputs":
        """From a form or a request, where an empty value is an absent one."""
        return cls({name: value for name, value in given.items() if value is not None and value != ""})

    @classmethod
    def load(cls, stored: Mapping[str, Any]) -> "Inputs":
        """From a study's inputs, which `with_messages` stored."""
        restored = restore_messages(stored)
        return cls(restored["values"], restored["sources"], restored["caveats"])

    def supply(self, values: Mapping[str, Any], text: str, **record: int) -> None:
        """Add values from a record. One that was typed in as well is refused, since either might be meant."""
        for name, value in values.items():
            if value is not None and self.values.setdefault(name, value) != value:
                raise InputError(
                    Message(
                        "origin.supplied",
                        "The {name} comes from the chosen record; leave it out.",
                        name=argument_name(name),
                    ),
                    field=name,
                )
        self.sources.append({**record, "text": text})

    def require(self, *names: str) -> None:
        for name in names:
            if name not in self.values:
                raise InputError(
                    Message("origin.needed", "The {name} is needed.", name=argument_name(name)), field=name
                )

    def told_in(self, answer: Answer) -> Answer:
        """The answer with its sources, and with their caveats first."""
        caveats = [*dict.fromkeys(self.caveats), *answer.summary.caveats]
        origin = (
            [Section(Message("section.taken_from", "Taken from"), text=[source["text"] for source in self.sources])]
            if self.sources
            else []
        )
        return Answer(
            {**answer.numbers, "sources": self.sources, "caveats": caveats},
            replace(answer.summary, sections=[*answer.summary.sections, *origin], caveats=caveats),
        )

"""An answer in the order that its reader needs: the recommendation, the chart, the other methods, the caveats."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import msgspec

from analysis.messages import Message
from analysis.plain import LEFT_OUT_IF_EMPTY
from analysis.stored_messages import MESSAGES, restore_messages
from campaigns.presentation.chart import Chart
from campaigns.presentation.released import with_cycle_axes, with_id


@dataclass(frozen=True)
class Fact:
    """One labelled value, with its unit in the value: Fact("Mean", "312 MPa", "50 % break before the limit")."""

    label: str
    value: str
    note: str = ""


@dataclass(frozen=True)
class Table:
    caption: str
    columns: Sequence[str]
    rows: Sequence[Sequence[str]]


@dataclass(frozen=True)
class Section:
    """One method or topic. `refusal` says why the method has no estimate, and what to test next.

    A result page folds its sections away, except a `prominent` one: something that the reader asked for by name.
    """

    title: str
    text: Sequence[str] = ()
    facts: Sequence[Fact] = ()
    tables: Sequence[Table] = ()
    charts: Sequence[Chart] = ()
    refusal: str = ""
    prominent: bool = field(default=False, metadata=LEFT_OUT_IF_EMPTY)

    @property
    def id(self) -> str:
        """NAME, from its title's code "section.NAME" or "section.NAME.variant". Else it is empty."""
        return self.title.code.split(".")[1] if isinstance(self.title, Message) else ""


@dataclass(frozen=True)
class Summary:
    """`headline` is one plain sentence, `detail` says how it was found, and `facts` are its two to four key figures."""

    headline: str
    detail: str = ""
    facts: Sequence[Fact] = ()
    charts: Sequence[Chart] = ()
    sections: Sequence[Section] = ()
    caveats: Sequence[str] = ()

    @property
    def all_charts(self) -> list[Chart]:
        return [*self.charts, *(chart for section in self.sections for chart in section.charts)]

    @property
    def prominent_sections(self) -> list[Section]:
        return [section for section in self.sections if section.prominent]

    @property
    def other_sections(self) -> list[Section]:
        return [section for section in self.sections if not section.prominent]

    @classmethod
    def load(cls, stored: dict[str, Any]) -> "Summary":
        """The summary that `with_messages` stored."""
        if MESSAGES in stored:
            return msgspec.convert(restore_messages(stored), cls)
        summary = msgspec.convert(with_cycle_axes(stored), cls)
        return replace(summary, sections=tuple(replace(one, title=with_id(one.title)) for one in summary.sections))


@dataclass(frozen=True)
class Answer:
    """What a calculation gives: `numbers` for programs (plain data, as in `--json`), `summary` for people."""

    numbers: dict[str, Any]
    summary: Summary

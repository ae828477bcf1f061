"""What is asked of a log's reader, and what it answers."""

from dataclasses import dataclass, replace
from typing import Annotated, Any, Literal

import msgspec

from analysis.stored_messages import MESSAGES, restore_messages, with_messages

TRACE_POINTS = 400
MOST_STEPS = 200

_Count = Annotated[int, msgspec.Meta(ge=0, le=10**12)]
_Load = Annotated[float, msgspec.Meta(ge=-1e12, le=1e12)]
_Positive = Annotated[float, msgspec.Meta(ge=1e-12, le=1e12)]
_Text = Annotated[str, msgspec.Meta(max_length=1000, pattern="^[^\x00]*$")]


@dataclass(frozen=True, kw_only=True)
class Mapping:
    """Which columns to read, by title or by number from 1. What is left empty is recognised, where it can be.

    The load is one of: samples in `load_column`; each cycle's maximum there and its minimum in `minimum_column`; its
    mean there and its amplitude in `amplitude_column`. `decimal` is "point" or "comma", where the file leaves it open.
    """

    cycles_column: str = ""
    load_column: str = ""
    minimum_column: str = ""
    amplitude_column: str = ""
    load_unit: str = ""
    time_column: str = ""
    position_column: str = ""
    decimal: str = ""


@dataclass(frozen=True)
class Point:
    cycle: _Count
    maximum: _Load
    minimum: _Load


@dataclass(frozen=True)
class Step:
    """Cycles at one load, up to the break. `tested`: it is at the log's held load, so its cycles count to the life."""

    first_cycle: _Count
    cycles: _Count
    maximum: _Load
    minimum: _Load | None
    tested: bool

    @property
    def size(self) -> float:
        return abs(self.maximum - (self.minimum or 0))


@dataclass(frozen=True, kw_only=True)
class RigLog:
    """One test as its machine saw it. `maximum` and `minimum` are the held loads, and `recent` the last good ones.

    A log with one load for each cycle has no `minimum`. `next_row_within` is how many cycles may pass before the
    machine writes again, and `restarts` how often its counter began anew. Release 1.1.0 told no `steps`.
    """

    machine: _Text
    cycles: _Count
    first_cycle: _Count
    load_lost_at: _Count | None
    stiffness_fell_at: _Count | None
    maximum: _Load
    minimum: _Load | None
    unit: Literal["kN", "Nm"]
    frequency_hz: _Positive | None
    recent: Point
    rows: _Count
    next_row_within: _Count = 1
    restarts: _Count = 0
    columns: _Text
    specimen: _Text = ""
    notes: Annotated[tuple[_Text, ...], msgspec.Meta(max_length=20)] = ()
    trace: Annotated[tuple[Point, ...], msgspec.Meta(max_length=TRACE_POINTS)] = ()
    steps: Annotated[tuple[Step, ...], msgspec.Meta(max_length=MOST_STEPS)] = ()

    @classmethod
    def load(cls, stored: Any) -> "RigLog":
        log = msgspec.convert(stored, cls)
        if MESSAGES not in stored:
            return log
        told = restore_messages({"columns": log.columns, "notes": list(log.notes), MESSAGES: stored[MESSAGES]})
        return replace(log, columns=told["columns"], notes=tuple(told["notes"]))

    def stored(self) -> dict[str, Any]:
        return with_messages(self)

    @property
    def other_steps(self) -> list[Step]:
        return [step for step in self.steps if not step.tested]

    @property
    def life(self) -> int:
        """The cycles at the held load. A machine may count on after the break."""
        return self.at_held_load(self.cycles if self.load_lost_at is None else self.load_lost_at)

    def at_held_load(self, count: int) -> int:
        """How many of the cycles up to this count were run at the held load."""
        return count - sum(min(max(count - step.first_cycle + 1, 0), step.cycles) for step in self.other_steps)

    @property
    def unit_label(self) -> str:
        return "N·m" if self.unit == "Nm" else self.unit

"""What the reader has to tell about a file, gathered as it goes."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from analysis.messages import Joined, Plural


@dataclass
class Account:
    """`notes` say how things were understood, `warnings` what deserves a second look, and `doubted` in which rows."""

    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    doubted: set[int] = field(default_factory=set)

    def note(self, text: str) -> None:
        self.notes.append(text)

    def warn(self, text: str, rows: Iterable[int] = ()) -> None:
        self.warnings.append(text)
        self.doubted.update(rows)

    def doubt(self, rows: Sequence[int]) -> str:
        """Mark these rows, and list them for a warning."""
        self.doubted.update(rows)
        return some(list(map(str, rows)))


def some(items: Sequence[str], total: int | None = None) -> str:
    """The first few of a list."""
    more = (total or len(items)) - min(len(items), 6)
    first = Joined(", ", items[:6])
    return (
        Plural("table.and_more", "{first} and {n} more", "{first} and {n} more", more, first=first) if more else first
    )

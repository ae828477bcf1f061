"""One line of a campaign's findings, and the words that the lines share."""

import hashlib
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from itertools import groupby

from analysis.wording import exact

_LONGEST_LIST = 80
_LONGEST_REASON = 120


@dataclass(frozen=True)
class Finding:
    """A grave one can change the result, so the approver must answer it."""

    kind: str
    text: str
    grave: bool = False
    answer: str = ""

    @property
    def key(self) -> str:
        """It changes with the words, so an answer cannot pass to a finding that its author did not read."""
        return f"{self.kind}-{hashlib.sha256(self.text.encode()).hexdigest()[:8]}"


def grave_first(findings: Iterable[Finding]) -> list[Finding]:
    return sorted(dict.fromkeys(findings), key=lambda finding: not finding.grave)


def ranges(numbers: Iterable[int]) -> str:
    """1, 2, 3, 7 as "1–3, 7"."""
    spans = ([n for _, n in span] for _, span in groupby(enumerate(sorted(numbers)), lambda pair: pair[1] - pair[0]))
    return ", ".join(f"{span[0]}–{span[-1]}" if span[1:] else str(span[0]) for span in spans)


def tests(numbers: Collection[int]) -> str:
    """Such as "tests 1–3, 7", or only how many where the list would fill lines."""
    numbers = set(numbers)
    listed = ranges(numbers)
    return f"{exact(len(numbers))} tests" if len(listed) > _LONGEST_LIST else f"test{'s' * (len(numbers) > 1)} {listed}"


def because(reasons: Iterable[str]) -> str:
    """The first two reasons, to follow a sentence. The report's chapters and the history have all of them in full."""
    given = list(dict.fromkeys(filter(None, (" ".join(reason.split()) for reason in reasons))))
    quoted = [f"“{text if len(text) <= _LONGEST_REASON else text[:_LONGEST_REASON] + '…'}”" for text in given[:2]]
    more = f" and {len(given) - 2} more" if given[2:] else ""
    return f" Reason{'s' * (len(given) > 1)}: {', '.join(quoted)}{more}" if given else ""

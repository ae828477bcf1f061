"""One line of a campaign's findings, and the words that the lines share."""

import hashlib
import json
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from itertools import groupby
from typing import Any

from analysis.messages import Capitalized, Joined, Message, Plural, Text
from campaigns.models import LateFinding
from campaigns.workflow.queries.phrases import listed_tests

MOVED = "moved"
"""The kind of a change that is grave only for what it did to the answer."""

_LONGEST_LIST = 80


@dataclass(frozen=True)
class Finding:
    """A grave one can change the result, so the approver must answer it."""

    kind: str
    text: str
    grave: bool = False
    answer: str = ""

    @property
    def key(self) -> str:
        """It changes with the facts and not with the words, so an answer cannot pass to another finding."""
        return self._key(json.dumps(facts_of(self.text)) if isinstance(self.text, Text) else self.text)

    @property
    def keys(self) -> set[str]:
        """With the key that release 1.1.0 gave it, which is all that one stored without messages has."""
        return {self.key, self._key(self.text)}

    def _key(self, identity: str) -> str:
        return f"{self.kind}-{hashlib.sha256(identity.encode()).hexdigest()[:8]}"


def facts_of(text: str) -> Any:
    """What a text says, without its words: codes, numbers and what people typed."""
    if isinstance(text, Message):
        return [text.code, text.n, [[name, facts_of(value)] for name, value in sorted(text.params.items())]]
    if isinstance(text, Capitalized):
        return facts_of(text.label)
    return [facts_of(part) for part in text.parts] if isinstance(text, Joined) else text


def is_among(finding: Finding, late: Iterable[LateFinding]) -> bool:
    return any(Finding(one.kind, one.text).key in finding.keys for one in late)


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
    if len(listed) > _LONGEST_LIST:
        return Plural("finding.test_count", "{n} test", "{n} tests", len(numbers))
    return listed_tests(listed, len(numbers))


def because(reasons: Iterable[str]) -> str:
    """All of them in full, to follow a sentence."""
    given = [f"“{text}”" for text in dict.fromkeys(" ".join(reason.split()) for reason in reasons) if text]
    if not given:
        return ""
    return Plural("finding.reasons", "Reason: {reasons}", "Reasons: {reasons}", len(given), reasons=Joined(", ", given))

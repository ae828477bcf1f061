"""Failures by their recorded origin or mode. For each cause, a failure from another is a test that stopped intact."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from analysis.observations import Observation, stopped_intact
from analysis.populations.groups import FEWEST_IN_GROUP

ASPECTS = ("origin", "mode")
"""The first that tells the failures apart is taken."""
MOST_NAMED = 4


@dataclass(frozen=True)
class Cause:
    name: str
    """Empty for the rest: failures with a rare word, or none."""
    failures: tuple[Observation, ...]
    tests: tuple[Observation, ...]
    """All of them, as this cause sees them."""


@dataclass(frozen=True)
class Causes:
    aspect: str
    causes: tuple[Cause, ...]
    joined: int
    """The rest, if too few to stand alone. None may be dropped, so each joins the failure that is nearest in life."""


def causes_of(tests: Sequence[Observation], runout_cycles: float | None) -> Causes | None:
    """None unless two words have enough failures each."""
    failures = [o for o in tests if o.failed]
    for aspect in ASPECTS:
        spelled = {word.casefold(): word for word in sorted({getattr(o, aspect) for o in failures}, reverse=True)}
        words = [spelled[getattr(o, aspect).casefold()] for o in failures]
        counts = sorted((-n, word) for word, n in Counter(words).items() if word and n >= FEWEST_IN_GROUP)
        if len(names := sorted(word for _, word in counts[:MOST_NAMED])) > 1:
            break
    else:
        return None
    words = [word if word in names else "" for word in words]
    rest = [row for row, word in enumerate(words) if not word]
    if len(rest) >= FEWEST_IN_GROUP:
        names, rest = [*names, ""], []
    y = np.log([o.central_cycles or 1 for o in failures])
    for row in rest:
        words[row] = min((abs(y[k] - y[row]), word) for k, word in enumerate(words) if k not in rest)[1]
    intact, stopped = [o for o in tests if not o.failed], [stopped_intact(o, runout_cycles) for o in failures]

    def cause(name: str) -> Cause:
        own = tuple(o for o, word in zip(failures, words, strict=True) if word == name)
        return Cause(name, own, (*own, *intact, *(o for o, word in zip(stopped, words, strict=True) if word != name)))

    return Causes(aspect, tuple(map(cause, names)), len(rest))

"""Whether one notch of a multi-notch bar breaks too often, which would mean that the notches are not equal."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

from scipy.special import bdtrc

from analysis.observations import Observation


@dataclass(frozen=True)
class NotchBalance:
    notches: int
    failures: int
    """Those whose broken notch was recorded."""
    broken: dict[int, int]
    """How often each notch broke, of those that ever did."""
    most_often: int
    p_value: float
    """The chance that any of equal notches breaks so often: exact for two notches, an upper limit for more."""


def notch_balance(observations: Iterable[Observation]) -> tuple[NotchBalance, ...]:
    """One binomial test for each design of bar in which a broken notch was recorded."""
    designs: dict[int, Counter[int]] = defaultdict(Counter)
    for o in observations:
        if o.failed and o.notches > 1 and o.broken_notch:
            designs[int(o.notches)][o.broken_notch] += 1
    return tuple(_test(notches, dict(sorted(counts.items()))) for notches, counts in sorted(designs.items()))


def _test(notches: int, broken: dict[int, int]) -> NotchBalance:
    failures, most_often = sum(broken.values()), max(broken, key=broken.__getitem__)
    p_value = notches * float(bdtrc(broken[most_often] - 1, failures, 1 / notches))
    return NotchBalance(notches, failures, broken, most_often, min(1.0, p_value))

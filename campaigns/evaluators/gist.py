"""What an answer comes to, whatever its method, and how far a change has moved that."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from analysis.messages import Message, sentences
from analysis.wording import percent
from campaigns.evaluators.unsure import unsure_of

NOTABLE = 1.01
"""A design value that rises by more than this ratio has been moved."""

_DESIGN_VALUE = ("lower_bound", "strength", "life", "strength_50")
"""Of a block's figures, one designs with the first of these that it has."""


@dataclass(frozen=True)
class Gist:
    """`values` are those to design with, by name: mostly one, or one for each stress ratio. `cycles` is their life."""

    headline: str
    verdict: str = ""
    values: dict[str, float] = field(default_factory=dict)
    cycles: float | None = None


@dataclass(frozen=True)
class Move:
    """The answer without a change, and with it."""

    before: Gist
    now: Gist

    @property
    def turns_verdict(self) -> bool:
        """So does dropping the requirement, but not stating the first."""
        return bool(self.before.verdict) and self.before.verdict != self.now.verdict

    @property
    def rise(self) -> float:
        """The largest ratio of a value now to the same before."""
        before, now = self.before.values, self.now.values
        return max((now[name] / before[name] for name in now if name in before), default=1)

    @property
    def claims_more(self) -> bool:
        """A higher design value, one for a longer life, or one where there was none."""
        before, now = self.before, self.now
        longer = bool(before.cycles and now.cycles and now.cycles / before.cycles > NOTABLE)
        return self.rise > NOTABLE or longer or bool(now.values and not before.values)

    @property
    def both_ways(self) -> str:
        before, now = self.before.headline, self.now.headline
        if before == now:
            return Message("moved.same", "Either way: {now}", now=now)
        return Message("moved.both_ways", "Without this: {before} With it: {now}", before=before, now=now)

    @property
    def text(self) -> str:
        rise = Message("moved.rise", "This raises the design value by {rise}.", rise=percent(self.rise - 1, 2))
        turn = Message("moved.verdict", "This turns the verdict.")
        return sentences(turn if self.turns_verdict else rise if self.rise > NOTABLE else "", self.both_ways)


def leading_block(numbers: Mapping[str, Any]) -> dict[str, Any]:
    """The figures that the headline tells the reader to design by, with that value as `lower_bound` if there is one."""
    if "design_value" in (rule := numbers.get("rule") or {}):
        return dict(rule) | {"rule": rule["name"], "lower_bound": rule["design_value"]}
    # A series with a staircase keeps `recommended` for its fatigue limit, which its curve may not show.
    blocks = [numbers.get("at_cycles"), numbers.get("recommended"), *numbers.get("strengths", [])[-1:]]
    block = next((one for one in blocks if isinstance(one, dict) and "probability" in one), {})
    return {"lower_bound": block["strength"]} | block if "rule" in block else block


def gist_of(headline: str, numbers: Mapping[str, Any]) -> Gist:
    verdicts = (numbers.get("verdict") or {}).get("finding"), (numbers.get("batch") or {}).get("verdict")
    verdict = " ".join(filter(None, verdicts))
    causes = numbers.get("causes")
    together = causes.get("together") if isinstance(causes, dict) else None
    if unsure_of(numbers):  # Lives that no one law fits can still have a bound by their causes.
        bound = _first_of(together or {}, "lower_bound")
        return Gist(headline, verdict, {"": bound} if bound else {})
    leading = leading_block(numbers) or numbers.get("recommended") or {}
    blocks = {"": leading}
    for listed, key in (("ratios", "stress_ratio"), ("lives", "strain_amplitude")):
        rows = numbers.get(listed) if not leading else ()
        blocks |= {str(row.get(key) or place): row for place, row in enumerate(rows or ()) if isinstance(row, dict)}
    values = {name: value for name, block in blocks.items() if (value := _first_of(block, *_DESIGN_VALUE))}
    return Gist(headline, verdict, values, _first_of(leading, "cycles"))


def gist_of_comparison(headline: str, numbers: Mapping[str, Any]) -> Gist:
    """Its verdict is the ranking, with who cannot be told apart. A gain counts as moved in either direction."""
    rows = numbers["variants"] if isinstance(numbers["variants"], list) and not unsure_of(numbers) else []
    ratios = {row["name"]: ratio for row in rows if (ratio := _first_of(row, "ratio", "life_ratio"))}
    values = {f"{name}^{power}": ratio**power for name, ratio in ratios.items() for power in (1, -1)}
    return Gist(headline, repr([(row["name"], sorted(row["not_apart"])) for row in rows]), values)


def _first_of(block: Mapping[str, Any], *names: str) -> float | None:
    return next(
        (float(value) for name in names if isinstance(value := block.get(name), int | float) and value > 0), None
    )

"""Tests as marks on any chart: each by its outcome, with its specimen's name, and flagged if it was no plain test."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from analysis import Observation, Outcome
from analysis.messages import Message
from analysis.observations import for_life_fits
from campaigns.evaluators import labels
from campaigns.presentation import Series
from campaigns.presentation.chart import Flag, Mark

T = TypeVar("T")

MOST_POINTS = 1500
"""More marks of one kind than this add nothing to a picture, and make the stored summary large."""

MARKS: dict[Outcome, tuple[Mark, str]] = {
    Outcome.FAILURE: ("failures", Message("mark.failure", "Failure")),
    Outcome.RUNOUT: ("runouts", Message("mark.runout", "Run-out")),
    Outcome.SUSPENDED: ("suspended", Message("mark.suspended", "Suspended")),
    Outcome.INVALID: ("invalid", Message("mark.invalid", "Invalid, not used")),
}

FRACTURE_STYLES = (1, 2, 3, 5, 6)
"""The groups of the kinds of failure. 0 is that of all other tests, and 4 has the shape of the stated bound."""

FLAGS: dict[Flag, tuple[str, Callable[[Observation], object]]] = {
    "retested": (Message("mark.retested", "Run-out tested again, in no fit"), lambda test: test.retested),
    "stepped": (Message("mark.stepped", "Step test"), lambda test: test.survived_stress),
    "inspected": (Message("mark.inspected", "Cracked between two counts"), lambda test: test.intact_cycles),
}

_AFTER_A_NAME: dict[Mark, str] = {
    "failures": Message("mark.failure.named", "failure"),
    "runouts": Message("mark.runout.named", "run-out"),
    "suspended": Message("mark.suspended.named", "suspended"),
    "invalid": Message("mark.invalid.named", "invalid, not used"),
    "retested": Message("mark.retested.named", "run-out tested again, in no fit"),
    "stepped": Message("mark.stepped.named", "step test"),
    "inspected": Message("mark.inspected.named", "cracked between two counts"),
}


@dataclass(frozen=True)
class Placed:
    """A test's place on a chart. `whole_x` and `whole_y` say where it was last known whole, if the axes can show it."""

    test: Observation
    x: float
    y: float
    whole_x: float | None = None
    whole_y: float | None = None


def thinned(items: Sequence[T], most: int = MOST_POINTS) -> list[T]:
    """Evenly spaced items, the first and the last among them."""
    return [items[i] for i in np.linspace(0, len(items) - 1, min(len(items), most)).round().astype(int)]


def as_shown(observations: Iterable[Observation], runout_cycles: float | None) -> list[Observation]:
    """Every test, also those that enter no fit. A "run-out" that stopped short of the limit is a suspension."""
    shown = []
    for test in observations:
        if test.outcome is Outcome.RUNOUT:
            first_test = replace(test, retested=False) if test.retested else test
            outcome = for_life_fits([first_test], runout_cycles)[0].outcome
            shown.append(test if outcome is test.outcome else replace(test, outcome=outcome))
        else:
            shown.append(test)
    return shown


def cycles_shown(points: Sequence[Series]) -> list[float]:
    """What an axis of cycles must hold. A crack at the first inspection reaches back to the start, off the chart."""
    ends = [x for series in points for x in series.x]
    shortest = min(ends, default=0)
    return [*ends, *(x for series in points for x in series.x2 if x > shortest / 10)]


def placed_series(placed: Iterable[Placed], *, group: int | None = None, name: str = "") -> list[Series]:
    """One series for each outcome and flag that occurs. Second tests stand apart, so that none counts as a specimen.

    Without a `group`, shape and colour are free to tell the failures' origins and modes apart.
    """
    tests = sorted(placed, key=lambda p: (p.x, p.y, p.test.specimen))
    stepped = {p.test.specimen for p in tests if p.test.survived_stress} - {""}
    tests = [replace(p, test=replace(p.test, retested=False)) if _is_step(p.test, stepped) else p for p in tests]

    def series(mark: Mark, label: str, found: Sequence[Placed], style: int = group or 0) -> Series:
        label = labels.named(name, _AFTER_A_NAME[mark]) if name and label else label
        if label and len(found) > MOST_POINTS:
            label = Message(
                "mark.thinned", "{label} ({shown} of {total} shown)", label=label, shown=MOST_POINTS, total=len(found)
            )
        kept = thinned(found)
        x, y, names = [p.x for p in kept], [p.y for p in kept], [p.test.specimen for p in kept]
        drawn = Series(mark, label, x, y, group=style, names=names if any(names) else ())
        if mark in FLAGS:
            return replace(drawn, x2=[p.whole_x or p.x for p in kept], y2=[p.whole_y or p.y for p in kept])
        return drawn

    by_outcome = [
        series(mark, "" if again else labels.with_aside(label, kind) if kind else label, own, style)
        for again in (False, True)
        for outcome, (mark, label) in MARKS.items()
        if (found := [p for p in tests if p.test.outcome is outcome and bool(p.test.retested) is again])
        for kind, style, own in (
            _by_fracture(found) if group is None and mark == "failures" and not again else [("", group or 0, found)]
        )
    ]
    flagged = [
        series(flag, label, found)
        for flag, (label, applies) in FLAGS.items()
        if (found := [p for p in tests if applies(p.test)])
    ]
    return [*by_outcome, *flagged]


def _is_step(test: Observation, stepped: set[str]) -> bool:
    """The steps that a specimen survived on the way to its failure are no second tests."""
    return test.outcome is Outcome.RUNOUT and test.specimen in stepped


def _by_fracture(failures: list[Placed]) -> list[tuple[str, int, list[Placed]]]:
    """The commonest kinds, each with its words and its style, then the rest. A word that all share is left out."""
    stated = {aspect: {getattr(p.test, aspect).casefold() for p in failures} - {""} for aspect in ("origin", "mode")}
    aspects = [aspect for aspect, words in stated.items() if len(words) > 1]
    aspects = aspects or [aspect for aspect, words in stated.items() if words][:1]
    kinds, spelt = defaultdict(list), dict[str, str]()
    for one in failures:
        words = ", ".join(filter(None, (getattr(one.test, aspect) for aspect in aspects)))
        kinds[spelt.setdefault(words.casefold(), words)].append(one)
    named = sorted(sorted(filter(None, kinds), key=lambda kind: (-len(kinds[kind]), kind))[: len(FRACTURE_STYLES)])
    if len(kinds) == 1:
        return [(next(iter(kinds)), 0, failures)]
    rest = [one for kind, own in kinds.items() if kind not in named for one in own]
    parts = [(kind, style, kinds[kind]) for kind, style in zip(named, FRACTURE_STYLES, strict=False)]
    return [*parts, *([(labels.OTHER_FRACTURES, 0, rest)] if rest else [])]

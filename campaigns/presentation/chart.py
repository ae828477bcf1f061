"""A chart as data, so that it can be stored, overlaid on another, and drawn in any format."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Literal, get_args

from analysis.messages import Message, decimal_mark, translate
from analysis.plain import LEFT_OUT_IF_EMPTY

Scale = Literal["linear", "log", "integer", "normal", "weibull"]
"""`normal` and `weibull` are probability paper: values are probabilities from 0 to 1, labelled in per cent."""

TestMark = Literal["failures", "runouts", "suspended", "invalid"]
Flag = Literal["retested", "stepped", "inspected"]
"""Drawn over a test's own mark: a run-out tested again, a step test, and a life between two counts."""
Mark = Literal[TestMark, Flag, "points", "line", "dashed", "dotted", "band", "map"]


@dataclass(frozen=True)
class Axis:
    label: str
    scale: Scale = "linear"
    limits: tuple[float, float] | None = None
    cycles: bool = field(default=False, metadata=LEFT_OUT_IF_EMPTY)


@dataclass(frozen=True)
class Series:
    """One set of marks; an empty label keeps it out of the legend.

    A `band` fills from `y` to `y2`, or from `x` to `x2`. A `map` shades its points by `values`, and its label names
    the scale. Series of one `group` share a colour and a marker shape. A flag reaches back to `x2` and `y2`, where
    the specimen was last known whole. `names` tell the reader who points at a test which one it is.
    """

    mark: Mark
    label: str
    x: Sequence[float]
    y: Sequence[float]
    x2: Sequence[float] = ()
    y2: Sequence[float] = ()
    values: Sequence[float] = ()
    group: int = 0
    names: Sequence[str] = field(default=(), metadata=LEFT_OUT_IF_EMPTY)


@dataclass(frozen=True)
class Lettering:
    """What a picture needs of its language, beyond the chart's own texts."""

    decimal_mark: str
    no_data: str


@dataclass(frozen=True)
class Chart:
    """`name` is a slug, unique within a summary. `description` is the text for those who cannot see the picture."""

    name: str
    title: str
    description: str
    x: Axis
    y: Axis
    series: Sequence[Series]
    lettering: Lettering | None = field(default=None, metadata=LEFT_OUT_IF_EMPTY)

    def for_reader(self) -> "Chart":
        """In the reader's language for good: it gives the same picture whoever draws it later."""
        if self.lettering:
            return self
        lettering = Lettering(decimal_mark(), Message("chart.no_data", "No data yet"))
        return translate(replace(self, lettering=lettering))

    @property
    def tests(self) -> list[Series]:
        """The series whose marks are single tests, at which a reader can point."""
        return [series for series in self.series if series.mark in get_args(TestMark) and len(series.x)]

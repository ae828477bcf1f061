"""Which of a log's columns hold the count, the load, the time and the travel."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from analysis import InputError
from analysis.messages import Joined, Message
from campaigns.riglogs.log import Mapping
from campaigns.tables.phrases import and_chain, or_chain
from campaigns.tables.problems import quoted
from campaigns.tables.units import find_scale, find_unit
from campaigns.tables.words import fold, vocabulary

LOAD_UNITS = {
    "kN": ("kN", 1.0),
    "N": ("kN", 1e-3),
    "daN": ("kN", 1e-2),
    "MN": ("kN", 1e3),
    "kgf": ("kN", 9.80665e-3),
    "lbf": ("kN", 4.4482216152605e-3),
    "kip": ("kN", 4.4482216152605),
    "N·m": ("Nm", 1.0),
    "kN·m": ("Nm", 1e3),
    "N·mm": ("Nm", 1e-3),
}
"""What each unit is reported in, and the factor to it."""

_SECONDS = {"ms": 1e-3, "msec": 1e-3, "min": 60.0, "h": 3600.0, "hr": 3600.0, "std": 3600.0}
_SECONDS |= dict.fromkeys(("s", "sec", "secs", "sek", "seg", "seconds", "sekunden"), 1.0)
_LENGTHS = ("mm", "cm", "m", "in", "μm", "um", "mil", "deg", "°", "rad")
_BRACKETED = re.compile(r"[(\[]([^()\[\]]*)[)\]]\s*$|(?:[_/,]| in )\s*([^\W\d_]{1,4})\s*$")

_SEGMENTS = vocabulary("segment* сегмент*")
_CYCLES = vocabulary("cycles? *zyklen* zyklus ciclos? cicli cycli cykl* цикл* lastwechsel *spiele *spielzahl")
_COUNTER = vocabulary("count counter *zae?hler contador compteur conteggio")
_TOTAL = vocabulary("total~cycles gesamtzyklen")
_LOAD = vocabulary(
    "loads? force *kraft* last fuerza carga forza charge torque *moment siła síla сила нагрузк* f~max f~min"
)
_SET_POINT = vocabulary(
    "command cmd comm set~point target demand error soll* *sollwert befehl *fehler abweichung consigna consigne",
    "comando commande erreur errore",
)
_MAXIMUM = vocabulary("max maxim* f~max peak upper ober* pico")
_MINIMUM = vocabulary("min minim* f~min valley trough lower unter* valle")
_AMPLITUDE = vocabulary("*amplitud* ampl?")
_MEAN = vocabulary("mean average mittel*")
_OTHER_MEASURE = vocabulary("range peak~to~peak schwingbreite rms")
_TRAVEL = vocabulary("position displacement disp stroke *weg desplazamiento deplacement spostamento angle *winkel")
_WITHIN_CYCLE = vocabulary("cycle~elapsed step~time *zykluszeit verstrichene schrittzeit period*")
_TIME = vocabulary("time *zeit tiempo temps tempo czas čas время")
_STEP = vocabulary("step schritt")


@dataclass(frozen=True)
class Column:
    index: int
    title: str
    unit: str

    @property
    def words(self) -> str:
        """Folded, and without the unit, whose "min" is no minimum."""
        return fold(_BRACKETED.sub("", self.title) if self.unit_in_title else self.title)

    @property
    def unit_in_title(self) -> bool:
        return bool(self.unit) and _unit_in(self.title) == self.unit


@dataclass(frozen=True)
class Channel:
    """One measured quantity. `second` is its minimum, or its amplitude about `first`; samples have none."""

    first: Column
    second: Column | None = None
    about_mean: bool = False

    @property
    def columns(self) -> list[Column]:
        return [self.first, self.second] if self.second else [self.first]


@dataclass(frozen=True, kw_only=True)
class Plan:
    """How to read one load channel of a table."""

    count: Column
    cycles_per_count: float
    load: Channel
    unit: str
    load_factor: float
    travel: Channel | None
    time: Column | None
    seconds: float
    frequency: Column | None
    step: Column | None

    @property
    def used(self) -> list[Column]:
        others = (self.time, self.frequency, self.step, *(self.travel.columns if self.travel else ()))
        return [self.count, *self.load.columns, *filter(None, others)]

    def __str__(self) -> str:
        count, loads = quoted(self.count.title, 100), and_chain(quoted(c.title, 100) for c in self.load.columns)
        if self.cycles_per_count == 0.5:
            return Message(
                "rig_log.columns_read_halved",
                "The count is from {count}, two to a cycle, and the load from {loads}.",
                count=count,
                loads=loads,
            )
        return Message(
            "rig_log.columns_read", "The count is from {count}, and the load from {loads}.", count=count, loads=loads
        )


def columns_of(titles: Sequence[str], units: Sequence[str] = ()) -> list[Column]:
    below = [unit.strip("()[]-– ") for unit in units] + [""] * len(titles)
    return [Column(at, title.strip(), below[at] or _unit_in(title)) for at, title in enumerate(titles)]


def plans_for(columns: Sequence[Column], mapping: Mapping) -> list[Plan]:
    """One plan for each channel that may be the specimen's load; the data decide between two load cells."""
    count = _named(columns, mapping.cycles_column, "cycles_column") or _counter(columns)
    if count is None:
        raise InputError(
            Message(
                "rig_log.no_counter",
                "This file has no cycle counter, so it cannot give a life. Its columns are {items}.",
                items=listed(columns),
            ),
            field="cycles_column",
        )
    loads = _loads(columns, mapping)
    if not loads:
        raise InputError(
            Message(
                "rig_log.no_load",
                "This file has no force or torque as samples, as maxima, or as means with amplitudes. Its columns are "
                "{items}.",
                items=listed(columns),
            ),
            field="load_column",
        )
    if any(count in load.columns for load in loads):
        raise InputError(
            Message("rig_log.same_column", "The count and the load cannot be the same column."), field="load_column"
        )
    time = _named(columns, mapping.time_column, "time_column") or _time(columns)
    plans = []
    for load in loads:
        unit, factor = LOAD_UNITS[_unit_of(load, mapping.load_unit)]
        plans.append(
            Plan(
                count=count,
                cycles_per_count=_cycles_per_count(count),
                load=load,
                unit=unit,
                load_factor=factor,
                travel=_travel(columns, mapping),
                time=time,
                seconds=_SECONDS.get(fold(time.unit), 1.0) if time else 1.0,
                frequency=next((column for column in columns if fold(column.unit) == "hz"), None),
                step=next((column for column in columns if _STEP.fullmatch(column.words)), None),
            )
        )
    return plans


def suggestion(columns: Sequence[Column]) -> Mapping:
    """A first guess for a person to check. It is never read unasked."""
    count = _counter(columns)
    named = [c for c in columns if c != count and (_load_unit(c.unit) or _LOAD.search(c.words))]
    load = next(iter(_channels([c for c in named if not _SET_POINT.search(c.words)])), None)
    second = load.second.title if load and load.second else ""
    return Mapping(
        cycles_column=count.title if count else "",
        load_column=load.first.title if load else "",
        minimum_column=second if load and not load.about_mean else "",
        amplitude_column=second if load and load.about_mean else "",
        load_unit=_load_unit(load.first.unit) if load else "",
    )


def listed(columns: Sequence[Column]) -> str:
    titles = [quoted(column.title) for column in columns if column.title]
    return ", ".join(titles[:20]) + (", …" if titles[20:] else "")


def _unit_in(title: str) -> str:
    match = _BRACKETED.search(title)
    unit = (match[1] or match[2] or "").strip() if match else ""
    # Without brackets, the last word of "Load_max" is no unit.
    return unit if match and (match[1] or _load_unit(unit) or fold(unit) in ("s", "ms", "hz", "mm")) else ""


def _load_unit(text: str) -> str:
    if text in LOAD_UNITS or fold(text) == "kg":
        return text if text in LOAD_UNITS else "kgf"
    unit, rest = find_unit(fold(text))
    return unit.name if unit and not rest.strip() and unit.name in LOAD_UNITS else ""


def _unit_of(load: Channel, stated: str) -> str:
    own = {_load_unit(column.unit) for column in load.columns} - {""}
    title = quoted(load.first.title)
    if stated and not _load_unit(stated):
        raise InputError(
            Message(
                "rig_log.unit_not_allowed",
                "The unit must be one of {items}, not {text}.",
                items=Joined(", ", LOAD_UNITS),
                text=quoted(stated),
            ),
            field="load_unit",
        )
    if other := next((c for c in load.columns if not _load_unit(c.unit) and find_unit(fold(c.unit))[0]), None):
        raise InputError(
            Message(
                "rig_log.no_load_unit",
                "{text} is in {unit}. A log needs a column of forces or torques.",
                text=quoted(other.title),
                unit=other.unit,
            ),
            field="load_column",
        )
    units = own | ({_load_unit(stated)} if stated else set())
    if len(units) > 1:
        raise InputError(
            Message(
                "rig_log.two_units",
                "The load in {title} cannot be in both {units}.",
                title=title,
                units=and_chain(sorted(units)),
            ),
            field="load_unit",
        )
    if not units:
        raise InputError(
            Message(
                "rig_log.unit_unstated", "The file does not say which force or torque unit {title} is in.", title=title
            ),
            field="load_unit",
        )
    return units.pop()


def _named(columns: Sequence[Column], name: str, field: str) -> Column | None:
    if not name:
        return None
    for matches in (
        [c for c in columns if c.title == name],
        [c for c in columns if fold(name) in (fold(c.title), c.words.strip())],
        [c for c in columns if str(c.index + 1) == name],
    ):
        if len(matches) > 1:
            places = or_chain(str(column.index + 1) for column in matches)
            raise InputError(
                Message(
                    "rig_log.column_name_repeated",
                    "Several columns are called {text}. Give its number: {places}.",
                    text=quoted(name),
                    places=places,
                ),
                field=field,
            )
        if matches:
            return matches[0]
    raise InputError(
        Message(
            "rig_log.column_name_unknown",
            "There is no column {text}. The columns are {items}.",
            text=quoted(name),
            items=listed(columns),
        ),
        field=field,
    )


def _counter(columns: Sequence[Column]) -> Column | None:
    plain = [c for c in columns if not (_TIME.search(c.words) or _SET_POINT.search(c.words) or _load_unit(c.unit))]
    for matches in (
        [c for c in plain if _TOTAL.fullmatch(c.words.strip())],
        [c for c in plain if _CYCLES.fullmatch(fold(c.unit)) or _SEGMENTS.fullmatch(fold(c.unit))],
        [c for c in plain if not c.unit and any(w.search(c.words) for w in (_CYCLES, _SEGMENTS, _COUNTER))],
    ):
        if matches:
            return matches[0]
    return None


def _cycles_per_count(count: Column) -> float:
    if _CYCLES.fullmatch(fold(count.unit)):
        return 1.0
    text = fold(count.title if count.unit_in_title else f"{count.title} {count.unit}")
    # A controller's name, as in "Count(8800 (1000:1) Waveform)", is no scale.
    return 0.5 if _SEGMENTS.search(text) else (None if "waveform" in text else find_scale(text)[0]) or 1.0


def _loads(columns: Sequence[Column], mapping: Mapping) -> list[Channel]:
    if mapping.minimum_column and mapping.amplitude_column:
        raise InputError(
            Message("rig_log.minima_or_amplitudes", "Name a column of minima or one of amplitudes, not both."),
            field="amplitude_column",
        )
    if first := _named(columns, mapping.load_column, "load_column"):
        minimum = _named(columns, mapping.minimum_column, "minimum_column")
        amplitude = _named(columns, mapping.amplitude_column, "amplitude_column")
        if first in (minimum, amplitude):
            raise InputError(
                Message("rig_log.load_columns_alike", "The load's two columns must differ."), field="load_column"
            )
        if minimum or amplitude:
            return [Channel(first, minimum or amplitude, about_mean=bool(amplitude))]
        return [_channel_with(first, columns)]
    measured = [c for c in columns if _load_unit(c.unit) and not _SET_POINT.search(c.words)]
    forces = [c for c in measured if LOAD_UNITS[_load_unit(c.unit)][0] == "kN"]
    return _channels(forces or measured)[:4]


def _channel_with(column: Column, columns: Sequence[Column]) -> Channel:
    return next((channel for channel in _channels(columns) if column in channel.columns), Channel(column))


def _channels(columns: Sequence[Column]) -> list[Channel]:
    """Columns whose titles differ only in "maximum" and "minimum", or "mean" and "amplitude", are one channel."""
    found: list[Channel] = []
    for first, second in ((_MAXIMUM, _MINIMUM), (_MEAN, _AMPLITUDE)):
        partners = {_without(second, c): c for c in reversed(columns) if second.search(c.words)}
        found += [
            Channel(c, partners[_without(first, c)], about_mean=second is _AMPLITUDE)
            for c in columns
            if first.search(c.words) and partners.get(_without(first, c), c) != c
        ]
    derived = (_MINIMUM, _MEAN, _AMPLITUDE, _OTHER_MEASURE)
    return found or [Channel(c) for c in columns if not any(words.search(c.words) for words in derived)]


def _without(words: re.Pattern[str], column: Column) -> str:
    return " ".join(words.sub(" ", column.words).split())


def _travel(columns: Sequence[Column], mapping: Mapping) -> Channel | None:
    if named := _named(columns, mapping.position_column, "position_column"):
        return _channel_with(named, columns)
    moving = [c for c in columns if _TRAVEL.search(c.words) and fold(c.unit) in ("", *_LENGTHS)]
    return next(iter(_channels([c for c in moving if not _SET_POINT.search(c.words)])), None)


def _time(columns: Sequence[Column]) -> Column | None:
    times = [c for c in columns if fold(c.unit) in _SECONDS and not _WITHIN_CYCLE.search(c.words)]
    return next((c for c in times if _TIME.search(c.words)), times[0] if times else None)

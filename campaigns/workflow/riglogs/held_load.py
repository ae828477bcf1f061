"""The load that a rig held, against the one that it was set to."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from statistics import median

from analysis.messages import Message, Number
from analysis.wording import number, percent, with_unit
from campaigns.models import Rig, Run
from campaigns.riglogs.log import RigLog
from campaigns.riglogs.summary import load_words
from campaigns.workflow.kinds import under_spectrum
from campaigns.workflow.loads import Setting, load_exponent

_PER_LOG_UNIT = {("kN", "kN"): 1, ("kN", "N"): 1000, ("Nm", "Nm"): 1}
"""By the log's unit and the rig's."""
_BRIEF = 0.1
"""A smaller share of a test's cycles may be off the setting: the rig runs up, and gives way as the crack grows."""
_LIGHT = 0.5
"""A step of up to this share of the held range is a run-in or a check, and no missed load."""


@dataclass(frozen=True, kw_only=True)
class HeldLoad:
    """`set_loads` are in the log's unit and sign. `stress` is in the campaign's convention, if the log can give it."""

    miss_percent: float
    stress: float | None
    set_loads: tuple[float, ...]
    held_words: str
    set_words: str

    def misses(self, tolerance_percent: float) -> bool:
        return round(abs(self.miss_percent), 6) > tolerance_percent

    @property
    def miss(self) -> str:
        return with_unit(number(abs(self.miss_percent), 2), "%")

    def __str__(self) -> str:
        return Message(
            "rig_log.load_off_setting",
            "{load}, {miss} off the setting of {setting}",
            load=self.held_words,
            miss=self.miss,
            setting=self.set_words,
        )


@dataclass(frozen=True)
class Lapse:
    """The share of a test's cycles that were run off the setting, and the load that was usual in them."""

    share: float
    held: HeldLoad

    @property
    def extent(self) -> str:
        return percent(round(self.share, 2))


def held_over(run: Run, logs: Sequence[RigLog]) -> HeldLoad | None:
    """Of a test in several files, that of the file which holds the median cycle when they are sorted by their load."""
    parts = [
        (held_load(run, log.minimum, log.maximum, log.unit), max(log.life - log.at_held_load(log.first_cycle), 1))
        for log in logs
    ]
    return _median([(held, cycles) for held, cycles in parts if held])


def lapse_in(run: Run, logs: Sequence[RigLog], tolerance_percent: float) -> Lapse | None:
    """A median hides a wrong load for up to half of a test."""
    stretches = [stretch for log in logs for stretch in _stretches(run, log)]
    off = [(held, cycles) for held, cycles in stretches if held.misses(tolerance_percent)]
    share = sum(cycles for _, cycles in off) / (sum(cycles for _, cycles in stretches) or 1)
    return Lapse(share, usual) if share > _BRIEF and (usual := _median(off)) else None


def _stretches(run: Run, log: RigLog) -> Iterator[tuple[HeldLoad, int]]:
    """The other steps but for light ones, and then what lies between the points of the trace in the tested steps.

    That goes on until the specimen gives way. Of two points, the one nearer the held load counts.
    """
    others, size = log.other_steps, abs(log.maximum - (log.minimum or 0))
    for step in others:
        if step.size > _LIGHT * size and (held := held_load(run, step.minimum, step.maximum, log.unit)):
            yield held, step.cycles
    end = log.stiffness_fell_at or log.load_lost_at or log.cycles + 1
    points = [
        p for p in log.trace if p.cycle < end and not any(0 <= p.cycle - s.first_cycle < s.cycles for s in others)
    ]
    for first, second in pairwise(points):
        maximum = median((first.maximum, second.maximum, log.maximum))
        minimum = None if log.minimum is None else median((first.minimum, second.minimum, log.minimum))
        if held := held_load(run, minimum, maximum, log.unit):
            yield held, max(log.at_held_load(second.cycle) - log.at_held_load(first.cycle), 0)


def _median(parts: Sequence[tuple[HeldLoad, int]]) -> HeldLoad | None:
    left = sum(cycles for _, cycles in parts) / 2
    for held, cycles in sorted(parts, key=lambda part: part[0].stress or 0):
        if (left := left - cycles) <= 0:
            return held
    return None


def held_load(run: Run, minimum: float | None, maximum: float, unit: str) -> HeldLoad | None:
    """None where the two cannot be compared, as a force cannot with a torque, nor one held load with a spectrum."""
    setting = None if under_spectrum(run.campaign) else Setting.load(run.setting)
    if not (setting and setting.value and run.rig and (factor := _PER_LOG_UNIT.get((unit, setting.unit)))):
        return None
    high, low = maximum * factor, None if minimum is None else minimum * factor
    middle = high if low is None else (high + low) / 2
    loads: tuple[float, ...]
    value: float | None
    if setting.maximum is None or setting.minimum is None:
        # The load stands still and the specimen turns. A gauge that turns with it sees the load alternate.
        alternates = low is not None and low < 0 < high
        value = high - middle if alternates else abs(middle)
        miss = value / setting.value - 1
        loads = (-setting.value, setting.value) if alternates else (setting.value if middle > 0 else -setting.value,)
        set_words = str(setting)
    else:
        # A pulsator presses on a tooth to pull at its root, and a moment's sign is the machine's choice.
        signless = run.rig.kind == Rig.Kind.PULSATOR or unit == "Nm"
        sign = -1 if signless and middle * (setting.maximum + setting.minimum) < 0 else 1
        if sign < 0:
            high, low = (-high, None) if low is None else (-low, -high)
        miss = min((_miss(high, low, *form) for form in _forms(setting)), key=abs)
        span = None if low is None else high - low
        value = {"maximum": high, "range": span, "amplitude": span and span / 2}[run.campaign.convention]
        loads = (sign * setting.minimum, sign * setting.maximum)
        highest = with_unit(setting.digits(setting.maximum), setting.unit_label)
        set_words = Message(
            "rig_log.load_span", "{low} to {high}", low=Number(setting.digits(setting.minimum)), high=highest
        )
    level = setting.stress * (max(value or 0, 0) / setting.value) ** (1 / load_exponent(run.campaign))
    return HeldLoad(
        miss_percent=round(100 * miss, 4) + 0.0,
        stress=float(f"{level:.5g}") or None,
        set_loads=tuple(load / factor for load in loads),
        held_words=load_words(None if minimum is None else minimum * factor, maximum * factor, setting.unit_label),
        set_words=set_words,
    )


def _forms(setting: Setting) -> list[tuple[float, float]]:
    """The operator set either the two ends, or mean and amplitude. On a coarse rig these round to other cycles."""
    mean, amplitude = setting.mean or 0, setting.amplitude or 0
    return [(setting.maximum or 0, setting.minimum or 0), (mean + amplitude, mean - amplitude)]


def _miss(high: float, low: float | None, set_high: float, set_low: float) -> float:
    """The largest of: the range's error as a share of it, and each end's as a share of the peak load."""
    peak = max(abs(set_high), abs(set_low)) or 1
    misses = [(high - set_high) / peak]
    if low is not None:
        misses += [(low - set_low) / peak] + ([(high - low) / (set_high - set_low) - 1] if set_high > set_low else [])
    return max(reversed(misses), key=lambda miss: round(abs(miss), 9))

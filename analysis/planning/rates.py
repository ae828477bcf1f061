"""A lab's rates, which turn specimens and cycles into days and money."""

import math
from dataclasses import dataclass

from analysis.errors import InputError, require_positive
from analysis.messages import Message
from analysis.wording import as_given

_LARGEST = 1e12
_AMOUNTS = {
    "handling_hours": Message("rates.handling_hours", "handling hours"),
    "rig_cost_per_hour": Message("rates.rig_cost_per_hour", "rig cost per hour"),
    "operator_cost_per_hour": Message("rates.operator_cost_per_hour", "operator cost per hour"),
    "specimen_cost": Message("rates.specimen_cost", "specimen cost"),
    "notch_cost": Message("rates.notch_cost", "notch cost"),
    "median_cycles": Message("rates.median_cycles", "median cycles"),
}


@dataclass(frozen=True)
class Effort:
    """`rig_hours` include the time in which specimens are changed."""

    specimens: float
    rig_hours: float
    operator_hours: float
    rig_days: float
    cost: float


@dataclass(frozen=True, kw_only=True)
class Rates:
    """Costs are in any one currency. The defaults are placeholders for a lab's own figures."""

    frequency_hz: float = 30
    hours_per_day: float = 24
    """How long a rig may run each day."""
    handling_hours: float = 1
    """The operator's time for each specimen: mounting, removal and the record. The rig stands meanwhile."""
    rig_cost_per_hour: float = 15
    operator_cost_per_hour: float = 60
    specimen_cost: float = 80

    def __post_init__(self) -> None:
        require_positive(frequency_hz=self.frequency_hz)
        if not 1e-4 <= self.frequency_hz <= 1e6:
            raise InputError(
                Message("rates.frequency_range", "The frequency must lie between 0.0001 Hz and 1 MHz."),
                field="frequency_hz",
            )
        if not 0.1 <= self.hours_per_day <= 24:
            raise InputError(
                Message(
                    "rates.hours_range",
                    "A rig runs 0.1 to 24 hours a day, not {hours_per_day}.",
                    hours_per_day=as_given(self.hours_per_day),
                ),
                field="hours_per_day",
            )
        require_amount(
            handling_hours=self.handling_hours,
            rig_cost_per_hour=self.rig_cost_per_hour,
            operator_cost_per_hour=self.operator_cost_per_hour,
            specimen_cost=self.specimen_cost,
        )

    @property
    def are_placeholders(self) -> bool:
        """Whether all but the frequency are still the defaults."""
        return self == Rates(frequency_hz=self.frequency_hz)

    @property
    def cycles_per_hour(self) -> float:
        """Averaged over the day."""
        return self.frequency_hz * 3600 * self.hours_per_day / 24

    def effort(self, specimens: float, cycles: float, *, extra_specimen_cost: float = 0) -> Effort:
        """What it takes to run `specimens` for `cycles` in all."""
        operator_hours = specimens * self.handling_hours
        rig_hours = cycles / self.frequency_hz / 3600 + operator_hours
        cost = (
            specimens * (self.specimen_cost + extra_specimen_cost)
            + rig_hours * self.rig_cost_per_hour
            + operator_hours * self.operator_cost_per_hour
        )
        return Effort(specimens, rig_hours, operator_hours, rig_hours / self.hours_per_day, cost)


def require_amount(**values: float) -> None:
    for name, value in values.items():
        if not (math.isfinite(value) and 0 <= value <= _LARGEST):
            raise InputError(
                Message(
                    "rates.amount_range",
                    "The {name} must be from zero to 1e12, not {given}.",
                    name=_AMOUNTS[name],
                    given=as_given(value),
                ),
                field=name,
            )

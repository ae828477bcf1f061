"""What each method of evaluation needs of a table, and which options concern it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from analysis import InputError, Observation

OPTION_HELP = {
    "probability": "failure probability of the design value, such as 0.1 for 10 %",
    "confidence": "confidence of bounds and intervals (default 0.9)",
    "at_cycles": "the life at which to read off the strength",
    "seed": "seed of any resampling (default 0)",
    "expected_limit": "the fatigue limit expected before testing",
    "expected_sd": "the standard deviation of strength expected before testing",
    "step": "the staircase's step, where the levels do not show it",
    "ratio": "the ratio of neighbouring levels, in a staircase with logarithmic steps",
    "drop_run_in": "leave out the tests before the first change of outcome",
    "series_tests": "how many rows, from the first, are the finite-life series",
    "stress_correction": "the stress correction factor Y_ST (default 2)",
    "basis_over_correction": "the levels are root stress over Y_ST, not local root stress",
}


@dataclass(frozen=True)
class Method:
    needs: tuple[str, ...]
    options: tuple[str, ...]
    all_broke: bool = False
    """A table without outcomes needs no run-out limit."""


_EVERY = ("probability", "confidence", "seed")
_STEPS = ("step", "ratio", "drop_run_in")
_EXPECTED = ("expected_limit", "expected_sd")
_GEAR = ("stress_correction", "basis_over_correction")

METHODS = {
    "staircase": Method(("stress",), (*_EVERY, *_STEPS, *_EXPECTED)),
    "adaptive": Method(("stress",), (*_EVERY, *_EXPECTED)),
    "life": Method(("cycles",), _EVERY),
    "sn": Method(("stress", "cycles"), (*_EVERY, "at_cycles")),
    "combined": Method(("stress", "cycles"), (*_EVERY, "at_cycles", "series_tests", *_STEPS, *_EXPECTED)),
    "gear": Method(("stress", "cycles"), (*_EVERY, *_GEAR)),
    "gear-standard": Method(("stress",), (*_EVERY, *_GEAR)),
    "static": Method(("stress",), (*_EVERY, *_GEAR), all_broke=True),
}


def with_notches(observations: Sequence[Observation], notches: int | None) -> list[Observation]:
    """The same results, as those of bars with this many notches."""
    if notches is None:
        return list(observations)
    if notches < 1:
        raise InputError(f"A bar has a whole number of notches from 1, not {notches}.", field="notches")
    return [replace(o, notches=notches) for o in observations]

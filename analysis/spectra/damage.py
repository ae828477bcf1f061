"""Life under a spectrum by the Palmgren–Miner rule: N = D Σnᵢ / Σ(nᵢ/Nᵢ), with the damage sum D at failure.

Below the fatigue limit the S-N line goes on (`elementary`), goes on with the slope 2k − 1 (`haibach`), or there is no
damage (`original`). See Haibach, Betriebsfestigkeit, section 3.2.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from analysis.curves import Curve
from analysis.curves.whole.curve import KNEE_POSSIBLE
from analysis.curves.whole.posterior import Posterior
from analysis.errors import InputError, require_positive
from analysis.kernel.families import Floats
from analysis.messages import Message
from analysis.parts.haigh import reversed_amplitude
from analysis.spectra.spectrum import Spectrum
from analysis.wording import as_given

FORMS = ("elementary", "haibach", "original")
FLATTEST = 100
ENDLESS = 30.0
"""Stands for lg N where there is no damage."""
CURVES = 4000
"""How many of a fit's curves carry its uncertainty on."""


@dataclass(frozen=True, eq=False)
class Lines:
    """lg N = intercept − exponent·lg S, down to the limit: a typed line, or one for each curve that fits some tests."""

    intercept: Floats
    exponent: Floats
    lg_limit: Floats | None
    """None for a straight curve."""
    posterior: Posterior | None = None

    @classmethod
    def typed(cls, *, fatigue_limit: float, exponent: float, knee_cycles: float) -> "Lines":
        require_positive(fatigue_limit=fatigue_limit, knee_cycles=knee_cycles)
        if not 1 <= exponent <= FLATTEST:
            raise InputError(
                Message(
                    "damage.exponent",
                    "The exponent k lies between 1 and {most}, not at {exponent}.",
                    most=FLATTEST,
                    exponent=as_given(exponent),
                ),
                field="exponent",
            )
        limit, slope = np.log10([fatigue_limit]), np.array([float(exponent)])
        return cls(math.log10(knee_cycles) + slope * limit, slope, limit)

    @classmethod
    def of(cls, curve: Curve, probability: float = 0.5) -> "Lines":
        """With the slope that the curve states, and its strength at the run-outs' count as the limit."""
        limit_at = curve.reach.runout_cycles if curve.knee_probability >= KNEE_POSSIBLE else None
        curve = replace(curve, posterior=curve.posterior.thinned(CURVES))
        height, fall = curve.finite_life_lines(probability)
        exponent, middle = np.clip(-1 / fall, 1, FLATTEST), math.log10(curve.reach.middle_life)
        limit = curve.lg_strengths(limit_at, probability) if limit_at else None
        return cls(middle + exponent * (height + fall * middle), exponent, limit, curve.posterior)

    @property
    def forms(self) -> tuple[str, ...]:
        return FORMS[:1] if self.lg_limit is None else FORMS

    @property
    def usual_form(self) -> str:
        return "elementary" if self.lg_limit is None else "haibach"

    def median(self, values: Floats) -> float:
        return self.posterior.median(values) if self.posterior else float(values[0])

    def lower(self, values: Floats, confidence: float) -> float:
        """One-sided. A typed line has no uncertainty that is known."""
        return self.posterior.lower(values, confidence) if self.posterior else float(values[0])

    def middle(self) -> "Lines":
        """One line of the median slope and limit, through the point where the lines agree best."""
        slope = self.median(self.exponent)
        pivot = np.cov(self.intercept, self.exponent)[0, 1] / np.var(self.exponent, ddof=1) if self.posterior else 0
        intercept = self.median(self.intercept - self.exponent * pivot) + slope * pivot
        limit = None if self.lg_limit is None else np.array([self.median(self.lg_limit)])
        return Lines(np.array([intercept]), np.array([slope]), limit)


class Damage:
    """One spectrum on these lines, at any peak. With a `sensitivity`, its means become fully reversed amplitudes."""

    def __init__(self, spectrum: Spectrum, lines: Lines, sensitivity: float | None = None) -> None:
        self.spectrum, self.lines = spectrum, lines
        amplitudes = np.array(spectrum.amplitudes)
        if sensitivity is not None:
            amplitudes = reversed_amplitude(amplitudes, spectrum.means or 0, sensitivity)
        self.top = float(amplitudes.max())
        """The largest amplitude that does damage, over the peak."""
        self._lg_shares = np.log10(amplitudes / self.top)
        self._rising, which = np.unique(self._lg_shares, return_inverse=True)
        counts, slope = np.bincount(which, spectrum.counts) / spectrum.length, lines.exponent[:, None]
        # For each line, the sums over the classes from each one up, and over those below it.
        self._above = np.pad(np.cumsum((counts * 10 ** (slope * self._rising))[:, ::-1], 1)[:, ::-1], ((0, 0), (0, 1)))
        self._below = np.pad(np.cumsum(counts * 10 ** ((2 * slope - 1) * self._rising), 1), ((0, 0), (1, 0)))

    def lg_lives(self, peak: float, form: str) -> Floats:
        """On each line, for D = 1."""
        lines, lg_top = self.lines, math.log10(peak * self.top)
        total = self._above[:, 0]
        if form != "elementary" and lines.lg_limit is not None:
            over = lg_top - lines.lg_limit
            at = np.arange(len(over)), np.searchsorted(self._rising, -over - 1e-12)
            total = self._above[at]
            if form == "haibach":
                total = total + self._below[at] * 10 ** np.minimum((lines.exponent - 1) * over, 300)
        with np.errstate(divide="ignore"):
            return np.minimum(lines.intercept - lines.exponent * lg_top - np.log10(total), ENDLESS)

    def shares(self, peak: float, form: str) -> Floats:
        """Each block's share of the damage on the middle line; all zero if there is none."""
        line = self.lines.middle()
        lg_damage = line.exponent * self._lg_shares
        if form != "elementary" and line.lg_limit is not None:
            short = np.minimum(self._lg_shares + math.log10(peak * self.top) - line.lg_limit + 1e-12, 0)
            lg_damage += (line.exponent - 1) * short if form == "haibach" else np.where(short < 0, -np.inf, 0)
        damage = np.array(self.spectrum.counts) * 10**lg_damage
        return np.asarray(damage / damage.sum() if damage.any() else damage)


def highest_peak(lg_life_at: Callable[[float], float], cycles: float) -> float:
    """The peak up to which a life that falls with it is at least `cycles`. Halving copes with jumps."""
    low, high = -12.0, 15.0
    for _ in range(45):
        middle = (low + high) / 2
        low, high = (middle, high) if lg_life_at(10**middle) >= math.log10(cycles) else (low, middle)
    return float(10**low)

"""The strain-life curve of Basquin, Coffin and Manson, from the half-life values of fully reversed tests.

Stress amplitude = σ′_f (2N)^b and plastic strain amplitude = ε′_f (2N)^c. The customary fit regresses each lg amplitude
on lg 2N. But it is the life that scatters, so bounds, and the curve at a probability, come from the same two lines with
life as the dependent variable.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field, replace

import numpy as np
from scipy.optimize import brentq
from scipy.special import ndtri

from analysis.argument_names import argument_name
from analysis.curves.least_squares import LeastSquaresLine, fit_least_squares
from analysis.curves.support import TOO_FAR
from analysis.errors import InputError, NotEstimable, require_positive, require_probability
from analysis.kernel.interval import NO_BOUND, Interval, antilog
from analysis.kernel.lives import missing_cycles, missing_stress
from analysis.messages import Message
from analysis.observations import Observation, Outcome, for_life_fits
from analysis.wording import as_given

LEAST_PLASTIC_STRAIN = 0.0005
"""A smaller one is the difference of two nearly equal numbers, and stays out of the plastic line."""
LARGEST_STRAIN = 0.1
FEWEST = 3


@dataclass(frozen=True)
class StrainLifeCurve:
    """Stresses and the modulus are in MPa, strains are amplitudes in m/m."""

    sigma_f: float
    b: float
    epsilon_f: float
    c: float
    modulus: float

    def elastic(self, cycles: float) -> float:
        return float(self.sigma_f / self.modulus * (2 * cycles) ** self.b)

    def plastic(self, cycles: float) -> float:
        return float(self.epsilon_f * (2 * cycles) ** self.c)

    def strain(self, cycles: float) -> float:
        return self.elastic(cycles) + self.plastic(cycles)

    def life(self, strain: float) -> float:
        require_positive(strain=strain)
        if not self.strain(1e25) < strain < self.strain(1e-5):
            raise NotEstimable(TOO_FAR)
        return float(10 ** brentq(lambda lg: math.log(self.strain(10**lg) / strain), -5, 25, xtol=1e-13))

    def transition_cycles(self) -> float:
        """Where the elastic and the plastic strain are equal."""
        if self.c >= self.b:
            raise NotEstimable(
                Message(
                    "strain_life.no_transition",
                    "The plastic strain falls no faster than the elastic one, so there is no transition.",
                )
            )
        return antilog(math.log10(self.epsilon_f * self.modulus / self.sigma_f) / (self.b - self.c), TOO_FAR) / 2

    def longer_by(self, factor: float) -> "StrainLifeCurve":
        """The curve on which every life is `factor` times as long."""
        return replace(self, sigma_f=self.sigma_f / factor**self.b, epsilon_f=self.epsilon_f / factor**self.c)


@dataclass(frozen=True)
class StrainLifeFit:
    customary: StrainLifeCurve
    life_dependent: StrainLifeCurve
    K: float
    n: float
    """Ramberg–Osgood's K′ and n′, from lg stress on lg plastic strain."""
    sd_lg: float
    """Of lg N about the life-dependent curve, on n − 2 degrees of freedom."""
    failures: int
    plastic_failures: int
    """Those that the plastic line rests on."""
    _elastic: LeastSquaresLine = field(repr=False, compare=False)
    _plastic: LeastSquaresLine = field(repr=False, compare=False)
    _along: LeastSquaresLine = field(repr=False, compare=False)
    """The tested lives on those of the life-dependent curve, which straightens the curve."""

    def curve_at(self, probability: float) -> StrainLifeCurve:
        """The curve by which this share has broken; a weakest-link calculation takes that of 63.2 %."""
        require_probability(probability=probability)
        return self.life_dependent.longer_by(antilog(ndtri(probability) * self.sd_lg, TOO_FAR))

    def life_bound(self, strain: float, *, probability: float, confidence: float = 0.9) -> float:
        """A one-sided lower bound on the life of `curve_at`, by the non-central t."""
        median = self.life_dependent.life(strain)
        bound = self._along.life_bound(median, probability=probability, confidence=confidence)
        return bound * median / self._along.life(median)

    def b_interval(self, *, confidence: float = 0.9) -> Interval:
        return _inverse(self._elastic.slope_interval(confidence=confidence))

    def c_interval(self, *, confidence: float = 0.9) -> Interval:
        return _inverse(self._plastic.slope_interval(confidence=confidence))


def fit_strain_life(observations: Iterable[Observation], *, modulus: float) -> StrainLifeFit:
    """From the failures. Each has its strain amplitude, and as its stress the amplitude at half life, in MPa."""
    if not 500 <= modulus <= 2e6:
        raise InputError(
            Message(
                "strain_life.modulus_unit",
                "Young's modulus is in MPa, such as 210 000 for steel, not {modulus}.",
                modulus=as_given(modulus),
            ),
            field="modulus",
        )
    rows = sorted(_half_life(o) for o in for_life_fits(observations) if o.failed)
    strain, stress, cycles = np.array(rows, dtype=float).reshape(-1, 3).T
    plastic = strain - stress / modulus
    yielded = plastic >= LEAST_PLASTIC_STRAIN * (1 - 1e-9)
    if yielded.sum() < FEWEST:
        raise NotEstimable(
            Message(
                "strain_life.too_few_plastic",
                "The constants need {fewest} failures with a plastic strain of {strain} or more, and there are "
                "{found}. Check the modulus and the unit of strain, and test at larger strains.",
                fewest=FEWEST,
                strain=as_given(LEAST_PLASTIC_STRAIN),
                found=yielded.sum(),
            )
        )
    elastic_line = _life_on(stress, 2 * cycles, argument_name("stress"))
    plastic_line = _life_on(
        plastic[yielded], 2 * cycles[yielded], Message("strain_life.plastic_strain", "plastic strain")
    )
    customary = _power(2 * cycles, stress), _power(2 * cycles[yielded], plastic[yielded])
    inverted = [(antilog(-x.intercept / x.slope, TOO_FAR), 1 / x.slope) for x in (elastic_line, plastic_line)]
    curve = StrainLifeCurve(*inverted[0], *inverted[1], modulus)
    predicted = np.array([curve.life(value) for value in strain])
    strength, hardening = _power(plastic[yielded], stress[yielded])
    return StrainLifeFit(
        customary=StrainLifeCurve(*customary[0], *customary[1], modulus),
        life_dependent=curve,
        K=strength,
        n=hardening,
        sd_lg=math.sqrt((np.log10(cycles / predicted) ** 2).sum() / (len(rows) - 2)),
        failures=len(rows),
        plastic_failures=int(yielded.sum()),
        _elastic=elastic_line,
        _plastic=plastic_line,
        _along=_line(predicted, cycles),
    )


def _half_life(test: Observation) -> tuple[float, float, float]:
    which = (
        Message("strain_life.specimen", "Specimen {name}", name=test.specimen)
        if test.specimen
        else Message("strain_life.a_failure", "A failure")
    )
    strain, stress, cycles = test.strain_amplitude, test.applied_stress, test.central_cycles
    if strain is None:
        raise NotEstimable(
            Message(
                "strain_life.no_strain",
                "{test} has no strain amplitude. Enter it, or mark the result as invalid.",
                test=which,
            )
        )
    if stress is None:
        raise missing_stress(which)
    if cycles is None:
        raise missing_cycles(which)
    if strain > LARGEST_STRAIN:
        raise InputError(
            Message(
                "strain_life.strain_unit",
                "{test} has a strain amplitude of {strain} m/m. If that is per cent, say so in its title.",
                test=which,
                strain=as_given(strain),
            )
        )
    return strain, stress, cycles


def _line(x: np.ndarray, y: np.ndarray) -> LeastSquaresLine:
    return fit_least_squares(Observation(float(a), float(b), Outcome.FAILURE) for a, b in zip(x, y, strict=True))


def _life_on(amplitudes: np.ndarray, reversals: np.ndarray, name: str) -> LeastSquaresLine:
    line = _line(amplitudes, reversals)
    if line.slope > -0.5:
        raise NotEstimable(
            Message(
                "strain_life.not_falling",
                "Life does not fall as the {quantity} rises. Check the table, and test at strains that lie "
                "further apart.",
                quantity=name,
            )
        )
    return line


def _power(x: np.ndarray, y: np.ndarray) -> tuple[float, float]:
    """The coefficient and the exponent of y = a x^n, with y as the dependent variable."""
    exponent, lg_coefficient = np.polyfit(np.log10(x), np.log10(y), 1)
    return antilog(lg_coefficient, TOO_FAR), float(exponent)


def _inverse(slopes: Interval) -> Interval:
    if slopes.upper >= 0:
        raise NotEstimable(NO_BOUND)
    return replace(slopes, lower=1 / slopes.upper, upper=1 / slopes.lower)

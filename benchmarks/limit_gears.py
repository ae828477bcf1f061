"""The gear methods and the combined curve against simulated materials. Run by `python -m benchmarks.limit gears`."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq
from scipy.special import ndtr

from analysis import Observation, Outcome, Refusal
from analysis.curves import fit_censored
from analysis.errors import attempt
from analysis.gears.family import ENDURANCE_CYCLES, analytical_family, graphical_family
from analysis.gears.likelihood import gear_strength
from analysis.procedures import CurveThenStaircase, Procedure, StandardGear
from benchmarks.timing import verdict
from campaigns.evaluators import Options, evaluate

LEVELS = (550, 700, 850, 1000, 1150)
SHARES = ((15, 12, 6, 12, 15), (7, 6, 4, 6, 7), (3, 3, 3, 3, 3))
CAMPAIGNS = 150


@dataclass(frozen=True)
class Steel:
    """lg N is normal about a line through 25 000 cycles at 1150 MPa. Under its own lognormal limit a tooth lasts."""

    slope: float = 7.6
    sd_lg: float = 0.17
    sd_growth: float = 0
    """The rise of the deviation of lg N for each unit by which lg S falls."""
    limit: float = 1
    limit_sd_ln: float = 0.16

    def _lg_life(self, stress: float) -> tuple[float, float]:
        below = np.log10(1150 / stress)
        return 4.4 + self.slope * below, max(self.sd_lg + self.sd_growth * below, 0.01)

    def strength(self, probability: float, cycles: float = ENDURANCE_CYCLES) -> float:
        def excess(stress: float) -> float:
            mean, sd = self._lg_life(stress)
            above_limit = ndtr(np.log(stress / self.limit) / self.limit_sd_ln)
            return float(above_limit * ndtr((np.log10(cycles) - mean) / sd) - probability)

        return float(brentq(excess, 200, 1500))

    def test(self, stress: float, random: np.random.Generator) -> Observation:
        life = 10 ** random.normal(*self._lg_life(stress))
        if life < ENDURANCE_CYCLES and stress > self.limit * np.exp(random.normal(0, self.limit_sd_ln)):
            return Observation(stress, life, Outcome.FAILURE)
        return Observation(stress, ENDURANCE_CYCLES, Outcome.RUNOUT)

    def follow(self, plan: Procedure, random: np.random.Generator) -> list[Observation]:
        tests: list[Observation] = []
        while stress := plan.advise(tests).stress:
            tests.append(self.test(stress, random))
        return tests


STEELS = {
    "constant scatter": Steel(),
    "scatter triples": Steel(sd_lg=0.1, sd_growth=0.6),
    "fatigue limit": Steel(slope=6.5, limit=690),
}


def _likelihood(tests: Sequence[Observation]) -> tuple[float, float]:
    found = gear_strength(tests)
    return found.strength, found.lower_bound


def _constant_scatter(tests: Sequence[Observation]) -> tuple[float, float]:
    line = fit_censored(tests)
    return line.strength(ENDURANCE_CYCLES, probability=0.01), line.strength_bound(ENDURANCE_CYCLES, probability=0.01)


METHODS: dict[str, Callable[[Sequence[Observation]], tuple[float, float]]] = {
    "likelihood": _likelihood,
    "constant scatter": _constant_scatter,
    "analytical": lambda tests: (analytical_family(tests).strength(probability=0.01), np.nan),
    "graphical": lambda tests: (graphical_family(tests).strength(probability=0.01), np.nan),
}


def gears() -> bool:
    """Median error / RMS error / how often the 90 % bound holds / its distance, in per cent of the answers."""
    print(f"| 1 % strength, full method | Pairs | {' | '.join(METHODS)} | No answer by likelihood |")
    held = []
    for name, steel in STEELS.items():
        for shares in SHARES:
            random, levels = np.random.default_rng(0), np.repeat(LEVELS, shares).tolist()
            campaigns = [[steel.test(level, random) for level in levels] for _ in range(CAMPAIGNS)]
            results = [_scored([attempt(f, c) for c in campaigns], steel.strength(0.01)) for f in METHODS.values()]
            print(f"| {name} | {len(levels)} | {' | '.join(text for text, _, _ in results)} | {results[0][2]} |")
            held.append(results[0][1])
    print("| Other bounds | Result | No answer |")
    for name, steel in (STEELS | {"narrow fatigue limit": Steel(slope=6.5, limit=690, limit_sd_ln=0.03)}).items():
        plan = StandardGear(tensile_strength=1600)
        held.append(_through_evaluator(f"standard method, {name}", steel, plan, "gear-standard", Options(), 0.5))
    steel = Steel(slope=6.5, limit=690, limit_sd_ln=0.04)
    for each, stairs in ((2, 9), (5, 15)):
        curve = CurveThenStaircase(levels=LEVELS[2:], counts=[each] * 3, first=700, step=25, staircase_specimens=stairs)
        for cycles in (1e5, 5e5):
            label = f"combined curve of {curve.planned}, 10 % at {cycles:g} cycles"
            options = Options(at_cycles=cycles, series_tests=3 * each, runout_cycles=ENDURANCE_CYCLES)
            held.append(_through_evaluator(label, steel, curve, "combined", options, 0.1))
    return verdict("least share of recommended bounds that hold", min(held), at_least=0.87)


def _through_evaluator(
    label: str, steel: Steel, plan: Procedure, method: str, options: Options, probability: float
) -> float:
    random, found = np.random.default_rng(0), []
    for _ in range(CAMPAIGNS):
        numbers = evaluate(method, steel.follow(plan, random), options).numbers
        block = numbers.get("at_cycles", numbers["recommended"])
        bounded = isinstance(block.get("lower_bound"), float)
        found.append((block["strength"], block["lower_bound"]) if bounded else Refusal(""))
    text, held, refused = _scored(found, steel.strength(probability, options.at_cycles or ENDURANCE_CYCLES))
    print(f"| {label} | {text} | {refused} |")
    return held


def _scored(found: Sequence[tuple[float, float] | Refusal], truth: float) -> tuple[str, float, str]:
    error, bound = (np.array([pair for pair in found if not isinstance(pair, Refusal)]) / truth - 1).T
    text, held = f"{100 * np.median(error):+.0f} / {100 * np.sqrt(np.mean(error**2)):.0f}", float(np.mean(bound <= 0))
    text += "" if np.isnan(bound).all() else f" / {100 * held:.0f} / {-100 * np.median(bound):.0f}"
    return text.replace("-", "−"), held, f"{100 * (1 - len(error) / len(found)):.0f} %"


def knee_specimens() -> list[Observation]:
    """40 simulated specimens, with both outcomes at the two lowest levels."""
    steel, random = Steel(slope=6.5, limit=690, limit_sd_ln=0.06), np.random.default_rng(1)
    return [steel.test(level, random) for level in np.repeat([660, 710, 850, 1000], [12, 12, 8, 8]).tolist()]

"""The weakest-link life of a part, told for an engineer."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from analysis import Observation, Refusal
from analysis.errors import attempt
from analysis.parts import PartLife, Patches, ReferenceCurve, StressLife, part_life
from analysis.parts.reference import CHARACTERISTIC, Floats, convert
from analysis.parts.weakest_link import amplitude_for
from analysis.plain import plain
from analysis.wording import exact, number, percent
from campaigns.calculators.parts.weakest_link import charts
from campaigns.calculators.parts.weakest_link.bound import Bound, life_bound
from campaigns.calculators.parts.weakest_link.fitted import CurveTests
from campaigns.calculators.parts.weakest_link.mean import fully_reversed
from campaigns.calculators.parts.weakest_link.part import PartTable
from campaigns.calculators.parts.weakest_link.quality import Quality, quality_caveats, quality_section, settle_quality
from campaigns.calculators.parts.weakest_link.risk import leading_patches, risk_caveats, risk_section
from campaigns.calculators.parts.weakest_link.settings import LifeSettings
from campaigns.presentation import Answer, Fact, Section, Summary, Table

LOW_CYCLE = 1e3
LOAD_FACTORS = 30
TINY_MODEL = 1e-3
"""A model under this share of the reference specimen's size is more likely in metres than that small."""


@dataclass(frozen=True)
class _Model:
    table: PartTable
    settings: LifeSettings
    curve: ReferenceCurve
    quality: Quality

    def life(self, patches: Patches, load_factor: float) -> PartLife:
        return part_life(
            patches,
            self.curve,
            reference_size=self.settings.reference()[1],
            p=self.quality.p,
            symmetry=self.settings.symmetry,
            load_factor=load_factor,
        )

    @property
    def peak(self) -> float:
        return self.table.patches.peak * self.settings.load_factor

    def amplitude(self, cycles: float) -> float:
        return amplitude_for(self.curve, self.table.patches, cycles)

    @property
    def cut_off(self) -> float:
        return self.amplitude(self.curve.runout_cycles)


def weakest_link(
    table: PartTable,
    settings: LifeSettings,
    *,
    tests: Sequence[Observation] = (),
    curve_tests: CurveTests | None = None,
) -> Answer:
    """The part's life at the asked probability, with its distribution, P-S-N curves and the patches at risk."""
    table.require_measure(settings.reference()[0])
    table, curve = fully_reversed(table, settings.sensitivity, settings.stress_ratio), settings.curve()
    # A fault in the table is named before the tests are looked at, whose messages would only point at a symptom.
    part_life(table.patches, curve, reference_size=1, p=1, load_factor=settings.load_factor)
    model = _Model(table, settings, curve, settle_quality(table.patches, settings, tests, curve_tests))
    life = model.life(table.patches, settings.load_factor)
    asked = [] if abs(settings.probability - CHARACTERISTIC) < 1e-3 else [CHARACTERISTIC]
    lives = {p: attempt(life.cycles, p) for p in sorted({0.05, 0.95, settings.probability, *asked})}
    cycles = lives[settings.probability]
    shares = np.zeros(len(table.patches))
    shares[life.at_risk] = life.risk_shares(curve.runout_cycles if isinstance(cycles, Refusal) else cycles)
    factors = _load_factors(model)
    merged = table.patches.merged()
    curves = charts.life_curves(lambda factor: model.life(merged, factor), factors, settings.probability)
    bound = attempt(life_bound, table.patches, life, settings, model.quality, curve_tests)
    caveats = [*_caveats(model, cycles, shares), *_bound_caveats(model, bound, curve_tests)]
    numbers: dict[str, Any] = {
        "cycles": cycles,
        "probability": settings.probability,
        "lower_bound": bound if isinstance(bound, Refusal) else bound.cycles,
        "confidence": settings.confidence,
        "probability_bound_at_cycles": None if isinstance(bound, Refusal) else bound.failed,
        "lives": [{"probability": p, "cycles": n} for p, n in lives.items()],
        "probability_at_cycles": life.probability(settings.at_cycles) if settings.at_cycles else None,
        "p": model.quality.p,
        "quantity": table.patches.quantity,
        "peak": model.peak,
        "cut_off": model.cut_off,
        "patches": len(table.patches),
        "patches_at_risk": len(life.at_risk),
        "leading_patches": leading_patches(table, shares, settings.load_factor),
        "psn": {"load_factors": factors, "curves": [{"probability": p, "cycles": n} for p, n in curves.items()]},
        "fit": model.quality.fit,
        "tests": model.quality.comparisons,
        "caveats": caveats,
    }
    pictures = [] if isinstance(cycles, Refusal) else [charts.distribution_chart(life, settings.probability, cycles)]
    if factors:
        psn = charts.psn_chart(
            curves,
            factors,
            load_factor=settings.load_factor,
            nominal_stress=settings.nominal_stress,
            runout_cycles=curve.runout_cycles,
            tests=model.quality.comparisons if tests and settings.tests_of == "part" else (),
            lower_bound=None if isinstance(bound, Refusal) else bound.cycles,
        )
        pictures.insert(0, psn)
    sections = [quality_section(model.quality)] if model.quality.fit else []
    if life.at_risk.size:
        when = "at the run-out limit" if isinstance(cycles, Refusal) else "at that life"
        sections = [_lives(lives, pictures[1:]), risk_section(table, shares, settings.load_factor, when), *sections]
    summary = Summary(
        headline=_headline(model, life, cycles) + _bound_sentence(model, bound),
        detail=f"Weakest-link model of Karolczuk and Słowik, over {table.reading or 'the given patches.'}",
        facts=_facts(model, life, cycles, bound),
        charts=pictures[:1],
        sections=[*sections, _reference_section(model)],
        caveats=caveats,
    )
    return Answer(plain(numbers), summary)


def _load_factors(model: _Model) -> list[float]:
    """From where the first patch comes at risk into the low-cycle range, and at least to the given load."""
    peak = model.table.patches.peak
    if peak < 1e-9 * model.cut_off:
        return []
    highest = max(model.amplitude(min(LOW_CYCLE, model.curve.runout_cycles / 10)), model.peak)
    return [float(factor) for factor in np.geomspace(model.cut_off / peak, highest / peak, LOAD_FACTORS)]


def _headline(model: _Model, life: PartLife, cycles: float | Refusal) -> str:
    if not life.at_risk.size:
        text = model.table.amplitude_text
        return (
            f"No patch is at risk: the highest amplitude, {text(model.peak)}, is below the reference curve's "
            f"cut-off of {text(model.cut_off)}."
        )
    if isinstance(cycles, Refusal):
        return cycles.not_estimable
    told = f"{percent(model.settings.probability)} of the parts fail by {number(cycles, 3)} cycles."
    return f"Extrapolated beyond the reference tests, {told}" if cycles > model.curve.runout_cycles else told


def _bound_sentence(model: _Model, bound: Bound | Refusal) -> str:
    if isinstance(bound, Refusal):
        return ""
    share, sure = percent(1 - model.settings.probability), percent(model.settings.confidence)
    return f" With {sure} confidence, {share} last at least {number(bound.cycles, 3)} cycles."


def _facts(model: _Model, life: PartLife, cycles: float | Refusal, bound: Bound | Refusal) -> list[Fact]:
    settings, text = model.settings, model.table.amplitude_text
    facts = []
    if not isinstance(cycles, Refusal):
        facts.append(Fact(f"Life at {percent(settings.probability)}", f"{number(cycles, 3)} cycles"))
    sure, most = f"{percent(settings.confidence)} confidence", ""
    if not isinstance(bound, Refusal):
        facts.append(Fact("Lower bound", f"{number(bound.cycles, 3)} cycles", sure))
        most = "" if bound.failed is None else f"upper bound {probability_text(bound.failed)}, {sure}"
    if settings.at_cycles:
        failed = life.probability(settings.at_cycles)
        facts.append(Fact(f"Failed by {exact(settings.at_cycles)} cycles", probability_text(failed), most))
    return [
        *facts,
        Fact("Highest amplitude", text(model.peak), f"cut-off {text(model.cut_off)}"),
        Fact("Patches at risk", f"{exact(len(life.at_risk))} of {exact(len(model.table.patches))}"),
    ]


def probability_text(probability: float) -> str:
    """The model's tails are not to be taken literally, so they get no digits."""
    if probability < 1e-6:
        return "under 0.0001 %"
    return "over 99.99 %" if probability > 0.9999 else percent(probability)


def _lives(lives: dict[float, float | Refusal], pictures: list) -> Section:
    rows = [[percent(p), "not reached" if isinstance(n, Refusal) else number(n, 3)] for p, n in lives.items()]
    return Section("Life distribution", tables=[Table("", ["Failure probability", "Cycles"], rows)], charts=pictures)


def _reference_section(model: _Model) -> Section:
    curve, settings, table = model.curve, model.settings, model.table
    if isinstance(curve, StressLife):
        constants = f"σ_af {number(curve.fatigue_limit)} MPa, m {number(curve.exponent)}, "
        constants += f"N_σ {number(curve.knee_cycles)} cycles"
    else:
        constants = f"σ′_f {number(curve.strength_coefficient)} MPa, b {number(curve.strength_exponent)}, "
        constants += f"ε′_f {number(curve.ductility_coefficient)}, c {number(curve.ductility_exponent)}"
    steel = settings.chosen_steel
    facts = [
        Fact(f"{curve.quantity.capitalize()}-life curve, 63.2 %", constants, steel.name if steel else ""),
        Fact(
            "Run-out limit",
            f"{exact(curve.runout_cycles)} cycles",
            f"no risk under {table.amplitude_text(model.cut_off)}",
        ),
        Fact(f"Reference {table.measure}", f"{number(settings.reference()[1], 6)} {table.size_unit}"),
        Fact("Quality parameter p", number(model.quality.p, 3), model.quality.origin),
        Fact("Symmetry factor", exact(settings.symmetry), f"multiplies every {table.measure}"),
        Fact("Load factor", exact(settings.load_factor), "multiplies every amplitude"),
    ]
    if (cyclic := curve.cyclic) and "strain" in (curve.quantity, table.patches.quantity):
        plastic = ", elastic"
        if cyclic.hardening_coefficient and cyclic.hardening_exponent:
            plastic = f", K′ {number(cyclic.hardening_coefficient)} MPa, n′ {number(cyclic.hardening_exponent)}"
        facts.insert(1, Fact("Cyclic stress-strain curve", f"E {number(cyclic.modulus)} MPa{plastic}"))
    return Section("Reference", facts=facts)


def _caveats(model: _Model, cycles: float | Refusal, shares: Floats) -> list[str]:
    curve, steel, quantity = model.curve, model.settings.chosen_steel, model.table.patches.quantity
    caveats = [*risk_caveats(model.table, shares), *quality_caveats(model.quality)]
    if not isinstance(cycles, Refusal) and cycles > curve.runout_cycles:
        caveats.append(
            f"This life is past the run-out limit of {exact(curve.runout_cycles)} cycles, where no test supports it."
        )
    if 0 < (size := float(model.table.patches.sizes.sum())) < TINY_MODEL * model.settings.reference()[1]:
        caveats.append(
            f"The whole table covers only {number(size, 3)} {model.table.size_unit}. If the model is in metres, this "
            'life is too long: state the units of a mesh, or put the unit in a title, as in "area (m2)".'
        )
    if model.peak > model.amplitude(LOW_CYCLE):
        caveats.append(
            f"The highest amplitude has a reference life under {exact(LOW_CYCLE)} cycles. The material yields there: "
            "use an elastic-plastic model and a strain-life curve that was tested so far up."
        )
    if 0.8 * model.cut_off < model.peak < 1.1 * model.cut_off:
        caveats.append(
            "The highest amplitude is near the cut-off. The model knows no scatter of the fatigue limit, so some "
            "parts may fail at loads where it shows no risk."
        )
    if quantity != curve.quantity:
        caveats.append(
            f"The table's {quantity} was turned into {curve.quantity} along the uniaxial cyclic curve. "
            "That takes it for the result of an elastic-plastic model; no notch rule is applied."
        )
    if steel and getattr(model.settings, steel.assumed) is None:
        if steel.assumed == "runout_cycles":
            caveats.append(f"The run-out limit of {exact(curve.runout_cycles)} cycles is assumed, not published.")
        elif quantity == "strain":
            caveats.append("Young's modulus is a usual value for steel, not one published with this curve.")
    loads = "for fully reversed loads, and " if model.settings.sensitivity is None else ""
    return [*caveats, f"The model holds {loads}where crack initiation takes most of the life. It has no safety factor."]


def _bound_caveats(model: _Model, bound: Bound | Refusal, curve_tests: CurveTests | None) -> list[str]:
    caveats = []
    highest = max((test.applied_stress or 0 for test in curve_tests.results), default=0) if curve_tests else 0
    tested = float(convert(highest, model.curve.quantity, model.table.patches.quantity, model.curve.cyclic))
    if highest and model.peak > tested:
        caveats.append(
            f"The part's highest amplitude is above the specimens' highest, {model.table.amplitude_text(tested)}, "
            "so the curve is extrapolated just where it matters most."
        )
    if isinstance(bound, Refusal):
        return [*caveats, bound.not_estimable]
    return [
        *caveats,
        f"The lower bound allows for {bound.covers}. It does not cover an error in the stresses, or a surface unlike "
        "the specimens'.",
    ]

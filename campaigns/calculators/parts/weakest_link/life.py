"""The weakest-link life of a part, told for an engineer."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from analysis import Observation, Refusal
from analysis.argument_names import argument_name
from analysis.errors import attempt
from analysis.messages import Joined, Message, Number, sentences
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
from campaigns.calculators.parts.weakest_link.risk import When, leading_patches, risk_caveats, risk_section
from campaigns.calculators.parts.weakest_link.settings import LifeSettings
from campaigns.calculators.parts.words import CYCLES, FAILURE_PROBABILITY, cycles_text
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
        "numerical_error": None if isinstance(bound, Refusal) else bound.numerical_error,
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
        when: When = "runout" if isinstance(cycles, Refusal) else "life"
        sections = [_lives(lives, pictures[1:]), risk_section(table, shares, settings.load_factor, when), *sections]
    summary = Summary(
        headline=sentences(_headline(model, life, cycles), _bound_sentence(model, bound)),
        detail=Message(
            "part_life.detail", "Weakest-link model of Karolczuk and Słowik, over {patches}", patches=table.described
        ),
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
        return Message(
            "part_life.no_risk",
            "No patch is at risk: the highest amplitude, {peak}, is below the reference curve's cut-off of {cut_off}.",
            peak=text(model.peak),
            cut_off=text(model.cut_off),
        )
    if isinstance(cycles, Refusal):
        return cycles.not_estimable
    told = {"share": percent(model.settings.probability), "cycles": number(cycles, 3)}
    if cycles > model.curve.runout_cycles:
        return Message(
            "part_life.headline_extrapolated",
            "Extrapolated beyond the reference tests, {share} of the parts fail by {cycles} cycles.",
            **told,
        )
    return Message("part_life.headline", "{share} of the parts fail by {cycles} cycles.", **told)


def _bound_sentence(model: _Model, bound: Bound | Refusal) -> str:
    if isinstance(bound, Refusal):
        return ""
    share, sure = percent(1 - model.settings.probability), percent(model.settings.confidence)
    return Message(
        "part_life.headline_bound",
        "With {confidence} confidence, {share} last at least {cycles} cycles.",
        confidence=sure,
        share=share,
        cycles=number(bound.cycles, 3),
    )


def _facts(model: _Model, life: PartLife, cycles: float | Refusal, bound: Bound | Refusal) -> list[Fact]:
    settings, text = model.settings, model.table.amplitude_text
    facts = []
    if not isinstance(cycles, Refusal):
        facts.append(
            Fact(
                Message("part_life.life_at", "Life at {probability}", probability=percent(settings.probability)),
                cycles_text(number(cycles, 3)),
            )
        )
    sure, most = Message("part_life.confidence", "{confidence} confidence", confidence=percent(settings.confidence)), ""
    if not isinstance(bound, Refusal):
        facts.append(Fact(Message("part_life.lower_bound", "Lower bound"), cycles_text(number(bound.cycles, 3)), sure))
        most = (
            ""
            if bound.failed is None
            else Message(
                "part_life.upper_bound",
                "upper bound {probability}, {confidence}",
                probability=probability_text(bound.failed),
                confidence=sure,
            )
        )
    if settings.at_cycles:
        failed = life.probability(settings.at_cycles)
        facts.append(
            Fact(
                Message("part_life.failed_by", "Failed by {cycles} cycles", cycles=exact(settings.at_cycles)),
                probability_text(failed),
                most,
            )
        )
    return [
        *facts,
        Fact(
            Message("part_life.highest_amplitude", "Highest amplitude"),
            text(model.peak),
            Message("part_life.cut_off", "cut-off {cut_off}", cut_off=text(model.cut_off)),
        ),
        Fact(
            Message("part_life.patches_at_risk", "Patches at risk"),
            Message(
                "part_life.some_of",
                "{some} of {all}",
                some=exact(len(life.at_risk)),
                all=exact(len(model.table.patches)),
            ),
        ),
    ]


def probability_text(probability: float) -> str:
    """The model's tails are not to be taken literally, so they get no digits."""
    if probability < 1e-6:
        return Message("part_life.tiny_probability", "under 0.0001 %")
    return Message("part_life.near_certain", "over 99.99 %") if probability > 0.9999 else percent(probability)


def _lives(lives: dict[float, float | Refusal], pictures: list) -> Section:
    rows = [
        [percent(p), Message("part_life.not_reached", "not reached") if isinstance(n, Refusal) else number(n, 3)]
        for p, n in lives.items()
    ]
    return Section(
        Message("section.life_distribution", "Life distribution"),
        tables=[Table("", [FAILURE_PROBABILITY, CYCLES], rows)],
        charts=pictures,
    )


def _reference_section(model: _Model) -> Section:
    curve, settings, table = model.curve, model.settings, model.table
    constants: str
    if isinstance(curve, StressLife):
        label = Message("part_life.stress_curve", "Stress-life curve, 63.2 %")
        constants = Message(
            "part_life.stress_constants",
            "σ_af {limit} MPa, m {exponent}, N_σ {knee} cycles",
            limit=number(curve.fatigue_limit),
            exponent=number(curve.exponent),
            knee=number(curve.knee_cycles),
        )
    else:
        label = Message("part_life.strain_curve", "Strain-life curve, 63.2 %")
        constants = Number(
            f"σ′_f {number(curve.strength_coefficient)} MPa, b {number(curve.strength_exponent)}, "
            f"ε′_f {number(curve.ductility_coefficient)}, c {number(curve.ductility_exponent)}"
        )
    steel = settings.chosen_steel
    facts = [
        Fact(label, constants, steel.name if steel else ""),
        Fact(
            Message("part_life.runout_limit", "Run-out limit"),
            cycles_text(exact(curve.runout_cycles)),
            Message("part_life.no_risk_under", "no risk under {cut_off}", cut_off=table.amplitude_text(model.cut_off)),
        ),
        Fact(
            Message("part.reference_measure", "Reference {measure}", measure=argument_name(table.measure)),
            Number(f"{number(settings.reference()[1], 6)} {table.size_unit}"),
        ),
        Fact(Message("part_life.quality", "Quality parameter p"), number(model.quality.p, 3), model.quality.origin),
        Fact(
            Message("part.symmetry", "Symmetry factor"),
            exact(settings.symmetry),
            Message("part.multiplies", "multiplies every {measure}", measure=argument_name(table.measure)),
        ),
        Fact(
            Message("part.load_factor", "Load factor"),
            exact(settings.load_factor),
            Message("part_life.multiplies_amplitude", "multiplies every amplitude"),
        ),
    ]
    if (cyclic := curve.cyclic) and "strain" in (curve.quantity, table.patches.quantity):
        plastic: str = Message("part_life.elastic", "elastic")
        if cyclic.hardening_coefficient and cyclic.hardening_exponent:
            plastic = Number(f"K′ {number(cyclic.hardening_coefficient)} MPa, n′ {number(cyclic.hardening_exponent)}")
        facts.insert(
            1,
            Fact(
                Message("part_life.cyclic_curve", "Cyclic stress-strain curve"),
                Joined(", ", [Number(f"E {number(cyclic.modulus)} MPa"), plastic]),
            ),
        )
    return Section(Message("section.reference", "Reference"), facts=facts)


def _caveats(model: _Model, cycles: float | Refusal, shares: Floats) -> list[str]:
    curve, steel, quantity = model.curve, model.settings.chosen_steel, model.table.patches.quantity
    caveats = [*risk_caveats(model.table, shares), *quality_caveats(model.quality)]
    if not isinstance(cycles, Refusal) and cycles > curve.runout_cycles:
        caveats.append(
            Message(
                "part_life.past_runout",
                "This life is past the run-out limit of {runout_cycles} cycles, where no test supports it.",
                runout_cycles=exact(curve.runout_cycles),
            )
        )
    if 0 < (size := float(model.table.patches.sizes.sum())) < TINY_MODEL * model.settings.reference()[1]:
        caveats.append(
            Message(
                "part_life.tiny_model",
                "The whole table covers only {size} {unit}. If the model is in metres, this life is too long: "
                'state the units of a mesh, or put the unit in a title, as in "area (m2)".',
                size=number(size, 3),
                unit=model.table.size_unit,
            )
        )
    if model.peak > model.amplitude(LOW_CYCLE):
        caveats.append(
            Message(
                "part_life.low_cycle",
                "The highest amplitude has a reference life under {cycles} cycles. The material yields there: "
                "use an elastic-plastic model and a strain-life curve that was tested so far up.",
                cycles=exact(LOW_CYCLE),
            )
        )
    if 0.8 * model.cut_off < model.peak < 1.1 * model.cut_off:
        caveats.append(
            Message(
                "part_life.near_cut_off",
                "The highest amplitude is near the cut-off. The model knows no scatter of the fatigue limit, so "
                "some parts may fail at loads where it shows no risk.",
            )
        )
    if quantity != curve.quantity:
        caveats.append(
            Message(
                "part_life.converted",
                "The table's {given} was turned into {wanted} along the uniaxial cyclic curve. That takes it for "
                "the result of an elastic-plastic model; no notch rule is applied.",
                given=argument_name(quantity),
                wanted=argument_name(curve.quantity),
            )
        )
    if steel and getattr(model.settings, steel.assumed) is None:
        if steel.assumed == "runout_cycles":
            caveats.append(
                Message(
                    "part_life.runout_assumed",
                    "The run-out limit of {runout_cycles} cycles is assumed, not published.",
                    runout_cycles=exact(curve.runout_cycles),
                )
            )
        elif quantity == "strain":
            caveats.append(
                Message(
                    "part_life.modulus_assumed",
                    "Young's modulus is a usual value for steel, not one published with this curve.",
                )
            )
    scope = (
        Message(
            "part_life.scope_reversed",
            "The model holds for fully reversed loads, and where crack initiation takes most of the life.",
        )
        if model.settings.sensitivity is None
        else Message("part_life.scope", "The model holds where crack initiation takes most of the life.")
    )
    return [*caveats, sentences(scope, Message("part_life.no_safety_factor", "It has no safety factor."))]


def _bound_caveats(model: _Model, bound: Bound | Refusal, curve_tests: CurveTests | None) -> list[str]:
    caveats = []
    highest = max((test.applied_stress or 0 for test in curve_tests.results), default=0) if curve_tests else 0
    tested = float(convert(highest, model.curve.quantity, model.table.patches.quantity, model.curve.cyclic))
    if highest and model.peak > tested:
        caveats.append(
            Message(
                "part_life.above_tests",
                "The part's highest amplitude is above the specimens' highest, {tested}, so the curve is "
                "extrapolated just where it matters most.",
                tested=model.table.amplitude_text(tested),
            )
        )
    if isinstance(bound, Refusal):
        return [*caveats, bound.not_estimable]
    return [
        *caveats,
        Message(
            "part_life.bound_covers",
            "The lower bound allows for {covers}. It does not cover an error in the stresses, or a surface "
            "unlike the specimens'.",
            covers=bound.covers,
        ),
    ]

"""Strain-life constants from a table of strain-controlled tests."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from analysis import InputError, Observation, Outcome, Refusal
from analysis.errors import attempt
from analysis.life.distribution import CHARACTERISTIC
from analysis.observations import for_life_fits
from analysis.plain import plain
from analysis.strain_life import LEAST_PLASTIC_STRAIN, StrainLifeCurve, StrainLifeFit, fit_strain_life
from analysis.wording import GROUP, count, exact, number, percent
from campaigns.evaluators.one_level import wording as words
from campaigns.evaluators.options import Options
from campaigns.evaluators.orders.levels import convention_of, scaled
from campaigns.evaluators.sn_chart import point_series, sn_chart
from campaigns.presentation import Answer, Chart, Fact, Section, Series, Summary, Table

SYMBOLS = ("σ′f, MPa", "b", "ε′f", "c")
STRAINS_TOLD = 6


def evaluate(observations: Sequence[Observation], options: Options) -> Answer:
    if not options.modulus:
        raise InputError("Strain-life constants need Young's modulus, in MPa.", field="modulus")
    if options.unit != "MPa":
        raise InputError(f"Strain-life constants need stresses, and these levels are in {options.unit}.", field="file")
    tests = [scaled(o, 0.5) for o in observations] if convention_of(options) == "range" else observations
    fit = attempt(fit_strain_life, tests, modulus=options.modulus)
    answer = fit if isinstance(fit, Refusal) else attempt(_answer, fit, tests, options)
    if isinstance(answer, Refusal):
        headline = f"There are no strain-life constants yet. {answer.not_estimable}"
        answer = Answer({"strain_life": plain(answer)}, Summary(headline, charts=[_chart(tests, [], options)]))
    caveats = [*answer.summary.caveats, *words.record_caveats(observations, options)]
    return Answer(answer.numbers, replace(answer.summary, caveats=caveats))


def _answer(fit: StrainLifeFit, tests: Sequence[Observation], options: Options) -> Answer:
    probability, confidence = options.probability or words.DEFAULT_PROBABILITY, options.confidence
    usual, reference, design = fit.customary, fit.curve_at(CHARACTERISTIC), fit.curve_at(probability)
    strains = [o.strain_amplitude for o in for_life_fits(tests) if o.failed and o.strain_amplitude]
    grid = sorted({float(f"{strain:.2g}") for strain in np.geomspace(min(strains), max(strains), STRAINS_TOLD)})
    lives = [
        {
            **{"strain_amplitude": strain, "life_50": fit.life_dependent.life(strain), "life": design.life(strain)},
            "lower_bound": fit.life_bound(strain, probability=probability, confidence=confidence),
        }
        for strain in grid
    ]
    b, c = (attempt(interval, confidence=confidence) for interval in (fit.b_interval, fit.c_interval))
    transition = attempt(usual.transition_cycles)
    curves = {
        "Customary": usual,
        f"Life dependent, {percent(0.5)}": fit.life_dependent,
        f"Life dependent, {percent(probability)}": design,
        f"For the weakest link, {percent(CHARACTERISTIC)}": reference,
    }
    constants = Table("", ["Fit", *SYMBOLS], [[name, *_cells(curve)] for name, curve in curves.items()])
    facts = [
        Fact("b, life dependent", words.short(fit.life_dependent.b), words.interval_text(b)),
        Fact("c, life dependent", words.short(fit.life_dependent.c), words.interval_text(c)),
        Fact("Deviation of lg N", words.short(fit.sd_lg)),
        Fact("Ramberg–Osgood", f"K′ = {number(fit.K)}{GROUP}MPa, n′ = {words.short(fit.n)}"),
        Fact("Transition life", words.cell(transition, words.cycles_text), "equal elastic and plastic strain"),
    ]
    by_strain = Table(
        f"Each bound is one-sided at {percent(confidence)} confidence, by the non-central t",
        ["Strain amplitude, %", "Median life", f"{percent(probability)} life", "Lower bound"],
        [
            [exact(100 * strain), *map(words.short, list(row.values())[1:])]
            for strain, row in zip(grid, lives, strict=True)
        ],
    )
    why = (
        "It is the life that scatters, so curves at a probability and all bounds come from the fit with life dependent."
    )
    bound = Series(
        "dotted",
        f"Lower bound of the {percent(probability)} life, {percent(confidence)} confidence",
        [row["lower_bound"] for row in lives],
        [100 * strain for strain in grid],
    )
    sigma, elastic, epsilon, plastic = _cells(usual)
    summary = Summary(
        f"The strain-life constants are σ′f = {sigma}{GROUP}MPa, b = {elastic}, ε′f = {epsilon} and c = {plastic}.",
        f"That is the customary fit of each lg amplitude on lg 2N, through {count(fit.failures, 'failure')}, with "
        f"E = {exact(usual.modulus)}{GROUP}MPa. The plastic line uses the {fit.plastic_failures} with a plastic strain "
        f"of {percent(LEAST_PLASTIC_STRAIN)} or more.",
        [
            Fact("Strength coefficient σ′f", f"{sigma}{GROUP}MPa"),
            Fact("Strength exponent b", elastic),
            Fact("Ductility coefficient ε′f", epsilon),
            Fact("Ductility exponent c", plastic),
        ],
        [_chart(tests, [*_lines(usual, tests), bound], options)],
        [Section("Constants for design", [why], facts, [constants]), Section("Life by strain", tables=[by_strain])],
        _caveats(fit, tests, probability),
    )
    numbers = {
        "strain_life": {**plain(usual), "K": fit.K, "n": fit.n, "transition_cycles": words.or_none(transition)},
        "life_dependent": {**plain(fit.life_dependent), "sd_lg": fit.sd_lg, "b_interval": b, "c_interval": c},
        **{"weakest_link": reference, "probability": probability, "confidence": confidence, "lives": lives},
    }
    return Answer(plain(numbers), summary)


def _cells(curve: StrainLifeCurve) -> list[str]:
    return [number(curve.sigma_f), number(curve.b, 3), number(curve.epsilon_f, 3), number(curve.c, 3)]


def _caveats(fit: StrainLifeFit, tests: Sequence[Observation], probability: float) -> list[str]:
    valid, caveats = for_life_fits(tests), []
    if survivors := sum(o.outcome is not Outcome.FAILURE for o in valid):
        caveats.append(f"Drawn, but in no fit: {count(survivors, 'specimen')} that did not break.")
    if any(o.stress_ratio not in (None, -1) for o in valid):
        caveats.append("The constants are those of fully reversed tests, and some of these have another ratio.")
    return caveats + words.thin_data_caveats(fit.failures, fit.failures, probability)


def _lines(curve: StrainLifeCurve, tests: Sequence[Observation]) -> list[Series]:
    counts = [o.cycles for o in for_life_fits(tests) if o.failed and o.cycles]
    lives = np.geomspace(min(counts) / 2, max(counts) * 2, 30).tolist()
    shown = [life for life in lives if curve.plastic(life) >= curve.elastic(lives[-1]) / 3]
    return [
        Series("line", "Total strain", lives, [100 * curve.strain(life) for life in lives]),
        Series("dashed", "Elastic", lives, [100 * curve.elastic(life) for life in lives], group=1),
        Series("dashed", "Plastic", shown, [100 * curve.plastic(life) for life in shown], group=2),
    ]


def _chart(tests: Sequence[Observation], curves: Sequence[Series], options: Options) -> Chart:
    strains = [
        replace(o, stress=100 * o.strain_amplitude, measured_stress=None, survived_stress=None)
        for o in tests
        if o.strain_amplitude
    ]
    points, axes = point_series(strains, options.runout_cycles), replace(options, quantity="Strain amplitude", unit="%")
    return sn_chart(points, curves, axes, name="strain-life", title="Strain-life curve")

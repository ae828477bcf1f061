"""Strain-life constants from a table of strain-controlled tests."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from analysis import InputError, Observation, Outcome, Refusal
from analysis.errors import attempt
from analysis.life.distribution import CHARACTERISTIC
from analysis.messages import Message, Number, Plural, sentences
from analysis.observations import for_life_fits
from analysis.plain import plain
from analysis.strain_life import LEAST_PLASTIC_STRAIN, StrainLifeCurve, StrainLifeFit, fit_strain_life
from analysis.wording import GROUP, exact, number, percent, with_unit
from campaigns.evaluators.one_level import wording as words
from campaigns.evaluators.options import Options, unit_name
from campaigns.evaluators.orders.levels import convention_of, scaled
from campaigns.evaluators.sn_chart import point_series, sn_chart
from campaigns.presentation import Answer, Chart, Fact, Section, Series, Summary, Table

SYMBOLS = ("σ′f, MPa", "b", "ε′f", "c")
STRAINS_TOLD = 6


def evaluate(observations: Sequence[Observation], options: Options) -> Answer:
    if not options.modulus:
        raise InputError(
            Message("strain_life.needs_modulus", "Strain-life constants need Young's modulus, in MPa."), field="modulus"
        )
    if options.unit != "MPa":
        raise InputError(
            Message(
                "strain_life.needs_stresses",
                "Strain-life constants need stresses, and these levels are in {unit}.",
                unit=unit_name(options.unit),
            ),
            field="file",
        )
    tests = [scaled(o, 0.5) for o in observations] if convention_of(options) == "range" else observations
    fit = attempt(fit_strain_life, tests, modulus=options.modulus)
    answer = fit if isinstance(fit, Refusal) else attempt(_answer, fit, tests, options)
    if isinstance(answer, Refusal):
        headline = Message(
            "strain_life.no_constants", "There are no strain-life constants yet. {reason}", reason=answer.not_estimable
        )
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
        Message("strain_life.customary", "Customary"): usual,
        Message("strain_life.life_dependent", "Life dependent, {share}", share=percent(0.5)): fit.life_dependent,
        Message("strain_life.life_dependent", "Life dependent, {share}", share=percent(probability)): design,
        Message(
            "strain_life.for_weakest_link", "For the weakest link, {share}", share=percent(CHARACTERISTIC)
        ): reference,
    }
    constants = Table(
        "", [Message("strain_life.fit", "Fit"), *SYMBOLS], [[name, *_cells(curve)] for name, curve in curves.items()]
    )
    facts = [
        Fact(
            Message("strain_life.b_life_dependent", "b, life dependent"),
            words.short(fit.life_dependent.b),
            words.interval_text(b),
        ),
        Fact(
            Message("strain_life.c_life_dependent", "c, life dependent"),
            words.short(fit.life_dependent.c),
            words.interval_text(c),
        ),
        Fact(Message("order.deviation", "Deviation of lg N"), words.short(fit.sd_lg)),
        Fact(
            Message("strain_life.ramberg_osgood", "Ramberg–Osgood"),
            Number(f"K′ = {number(fit.K)}{GROUP}MPa, n′ = {words.short(fit.n)}"),
        ),
        Fact(
            Message("strain_life.transition", "Transition life"),
            words.cell(transition, words.cycles_text),
            Message("strain_life.transition_note", "equal elastic and plastic strain"),
        ),
    ]
    by_strain = Table(
        Message(
            "strain_life.caption",
            "Each bound is one-sided at {confidence} confidence, by the non-central t",
            confidence=percent(confidence),
        ),
        [
            Message("strain_life.strain_column", "Strain amplitude, %"),
            Message("order.median_life", "Median life"),
            Message("strain_life.life", "{share} life", share=percent(probability)),
            Message("order.lower_bound", "Lower bound"),
        ],
        [
            [exact(100 * strain), *map(words.short, list(row.values())[1:])]
            for strain, row in zip(grid, lives, strict=True)
        ],
    )
    why = Message(
        "strain_life.why_life_dependent",
        "It is the life that scatters, so curves at a probability and all bounds come from the fit with "
        "life dependent.",
    )
    bound = Series(
        "dotted",
        Message(
            "strain_life.bound_line",
            "Lower bound of the {share} life, {confidence} confidence",
            share=percent(probability),
            confidence=percent(confidence),
        ),
        [row["lower_bound"] for row in lives],
        [100 * strain for strain in grid],
    )
    sigma, elastic, epsilon, plastic = _cells(usual)
    summary = Summary(
        Message(
            "strain_life.headline",
            "The strain-life constants are σ′f = {sigma}, b = {b}, ε′f = {epsilon} and c = {c}.",
            sigma=with_unit(sigma, "MPa"),
            b=elastic,
            epsilon=epsilon,
            c=plastic,
        ),
        sentences(
            Plural(
                "strain_life.detail",
                "That is the customary fit of each lg amplitude on lg 2N, through {n} failure, with E = {modulus}.",
                "That is the customary fit of each lg amplitude on lg 2N, through {n} failures, with E = {modulus}.",
                fit.failures,
                modulus=with_unit(exact(usual.modulus), "MPa"),
            ),
            Message(
                "strain_life.plastic_line",
                "The plastic line uses the {failures} with a plastic strain of {strain} or more.",
                failures=fit.plastic_failures,
                strain=percent(LEAST_PLASTIC_STRAIN),
            ),
        ),
        [
            Fact(Message("strain_life.strength_coefficient", "Strength coefficient σ′f"), Number(f"{sigma}{GROUP}MPa")),
            Fact(Message("strain_life.strength_exponent", "Strength exponent b"), elastic),
            Fact(Message("strain_life.ductility_coefficient", "Ductility coefficient ε′f"), epsilon),
            Fact(Message("strain_life.ductility_exponent", "Ductility exponent c"), plastic),
        ],
        [_chart(tests, [*_lines(usual, tests), bound], options)],
        [
            Section(Message("section.strain_constants", "Constants for design"), [why], facts, [constants]),
            Section(Message("section.life_by_strain", "Life by strain"), tables=[by_strain]),
        ],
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
    valid, caveats = for_life_fits(tests), list[str]()
    if survivors := sum(o.outcome is not Outcome.FAILURE for o in valid):
        caveats.append(
            Plural(
                "strain_life.survivors",
                "Drawn, but in no fit: {n} specimen that did not break.",
                "Drawn, but in no fit: {n} specimens that did not break.",
                survivors,
            )
        )
    if any(o.stress_ratio not in (None, -1) for o in valid):
        caveats.append(
            Message(
                "strain_life.other_ratio",
                "The constants are those of fully reversed tests, and some of these have another ratio.",
            )
        )
    return caveats + words.thin_data_caveats(fit.failures, fit.failures, probability)


def _lines(curve: StrainLifeCurve, tests: Sequence[Observation]) -> list[Series]:
    counts = [o.cycles for o in for_life_fits(tests) if o.failed and o.cycles]
    lives = np.geomspace(min(counts) / 2, max(counts) * 2, 30).tolist()
    shown = [life for life in lives if curve.plastic(life) >= curve.elastic(lives[-1]) / 3]
    return [
        Series(
            "line", Message("strain_life.total", "Total strain"), lives, [100 * curve.strain(life) for life in lives]
        ),
        Series(
            "dashed",
            Message("strain_life.elastic", "Elastic"),
            lives,
            [100 * curve.elastic(life) for life in lives],
            group=1,
        ),
        Series(
            "dashed",
            Message("strain_life.plastic", "Plastic"),
            shown,
            [100 * curve.plastic(life) for life in shown],
            group=2,
        ),
    ]


def _chart(tests: Sequence[Observation], curves: Sequence[Series], options: Options) -> Chart:
    strains = [
        replace(o, stress=100 * o.strain_amplitude, measured_stress=None, survived_stress=None)
        for o in tests
        if o.strain_amplitude
    ]
    points, axes = (
        point_series(strains, options.runout_cycles),
        replace(options, quantity=Message("strain_life.axis", "Strain amplitude"), unit="%"),
    )
    return sn_chart(points, curves, axes, name="strain-life", title=Message("strain_life.chart", "Strain-life curve"))

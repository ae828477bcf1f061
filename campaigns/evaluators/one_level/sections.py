"""Each method for lives at one level, as a block of numbers and a section."""

import math
from collections.abc import Sequence
from typing import Any

from analysis import NotEstimable, Observation, Refusal
from analysis.errors import attempt
from analysis.life import LifeDistribution, LognormalLife, SampleSummary, ThresholdLife, WeibullLife, summarise
from analysis.life.distribution import CHARACTERISTIC, one_level
from analysis.life.notch_moments import shortest_of
from analysis.plain import plain
from analysis.wording import number, percent
from campaigns.evaluators.one_level.wording import (
    DEFAULT_PROBABILITY,
    bound_note,
    cell,
    cycles_text,
    interval_text,
    or_none,
    short,
)
from campaigns.evaluators.options import Options
from campaigns.presentation import Fact, Section, Table

Told = tuple[dict[str, Any], Section]

TABLE_PROBABILITIES = (0.01, 0.05, 0.1, 0.5, 0.9)


def refused(title: str, refusal: Refusal) -> Told:
    return plain(refusal), Section(title, refusal=refusal.not_estimable)


def tell_lognormal(fit: LognormalLife | Refusal, designs: Sequence[int], options: Options) -> Told:
    title = "Lognormal (maximum likelihood)"
    if isinstance(fit, Refusal):
        return refused(title, fit)
    of_mean = attempt(fit.mean_interval, confidence=options.confidence)
    of_sd = attempt(fit.sd_interval, confidence=options.confidence)
    facts = [
        Fact("Mean of lg N", number(fit.mean_lg), interval_text(of_mean, number)),
        Fact("Deviation of lg N", short(fit.sd_lg), interval_text(of_sd)),
    ]
    bars = []
    for notches in designs:
        shift, spread = shortest_of(notches)
        bars.append({"mean_lg": fit.mean_lg + shift * fit.sd_lg, "sd_lg": spread * fit.sd_lg})
        value = f"mean {number(bars[-1]['mean_lg'])}, deviation {short(bars[-1]['sd_lg'])}"
        facts.append(Fact(f"lg N of a bar with {notches} notches", value))
    lives, tables = _lives(fit, designs, bars, options)
    block = {**plain(fit), "mean_interval": or_none(of_mean), "sd_interval": or_none(of_sd), **lives}
    return block, Section(title, facts=facts, tables=tables)


def tell_weibull(fit: WeibullLife | Refusal, designs: Sequence[int], options: Options) -> Told:
    title = "Weibull (maximum likelihood)"
    if isinstance(fit, Refusal):
        return refused(title, fit)
    of_shape = attempt(fit.shape_interval, confidence=options.confidence)
    of_scale = attempt(fit.scale_interval, confidence=options.confidence)
    bars = [
        {"shape": fit.shape, "scale": or_none(attempt(fit.life, probability=CHARACTERISTIC, notches=n))}
        for n in designs
    ]
    facts = [
        Fact("Shape", short(fit.shape), interval_text(of_shape)),
        Fact("Scale", cycles_text(fit.scale), interval_text(of_scale)),
    ]
    facts += [
        Fact(f"Scale of a bar with {notches} notches", cycles_text(bar["scale"]), "the shape is the same")
        for notches, bar in zip(designs, bars, strict=True)
        if bar["scale"]
    ]
    lives, tables = _lives(fit, designs, bars, options)
    block = {**plain(fit), "shape_interval": or_none(of_shape), "scale_interval": or_none(of_scale), **lives}
    return block, Section(title, facts=facts, tables=tables)


def tell_threshold(title: str, fit: ThresholdLife | Refusal, designs: Sequence[int], options: Options) -> Told:
    if isinstance(fit, Refusal):
        return refused(title, fit)
    block = {key: value for key, value in plain(fit).items() if value is not None}
    if not fit.cycles:
        return block, Section(title, ["The lives show no threshold."], [Fact("Threshold N0", cycles_text(0))])
    facts = [Fact("Threshold N0", cycles_text(fit.cycles), "the same for a notch and a bar" if designs else "")]
    if fit.mean_lg is not None and fit.sd_lg:
        facts += [Fact("Mean of lg(N − N0)", number(fit.mean_lg)), Fact("Deviation of lg(N − N0)", short(fit.sd_lg))]
    if fit.shape and fit.scale:
        facts += [Fact("Shape", short(fit.shape)), Fact("Scale of N − N0", cycles_text(fit.scale))]
    probability = options.probability or DEFAULT_PROBABILITY
    for notches in (1, *designs):
        life = attempt(fit.life, probability=probability, notches=notches)
        of_bar = f" of a bar with {notches} notches" if notches > 1 else ""
        facts.append(Fact(f"{percent(probability)} life{of_bar}", cell(life, cycles_text)))
        if notches > 1:
            block.setdefault("per_bar", []).append({"notches": notches, "life": or_none(life)})
    text = "The model has no failure before N0. It is an estimate without a bound, and no safe life to design to."
    return block, Section(title, [text], facts)


def tell_summary(observations: Sequence[Observation], options: Options) -> Told:
    title = "Summary of lg N"
    summary = attempt(_summary, observations, options)
    if isinstance(summary, Refusal):
        return refused(title, summary)
    facts = [
        Fact("Mean", number(summary.mean), interval_text(summary.mean_interval, number)),
        Fact("Deviation (n − 1)", short(summary.sd), interval_text(summary.sd_interval)),
    ]
    if summary.variation:
        facts.append(Fact("Coefficient of variation", percent(summary.variation)))
    return plain(summary), Section(title, [f"Of the {summary.count} specimens as they were tested."], facts)


def _summary(observations: Sequence[Observation], options: Options) -> SampleSummary:
    lives = one_level(observations, options.runout_cycles)
    if not lives.failed.all():
        raise NotEstimable("A plain mean would be biased, because some specimens did not break. Use the lognormal fit.")
    if lives.width.any():
        raise NotEstimable(
            "A plain mean needs the exact lives, and some lie between two counts. Use the lognormal fit."
        )
    if len(set(lives.notches)) > 1:
        raise NotEstimable("A plain mean cannot mix bars with different numbers of notches. Use the lognormal fit.")
    return summarise(map(math.log10, lives.cycles), confidence=options.confidence)


def _lives(
    fit: LifeDistribution, designs: Sequence[int], bars: Sequence[dict[str, Any]], options: Options
) -> tuple[dict[str, Any], list[Table]]:
    """Lives and their bounds, for a notch and for each design of bar."""
    probabilities = sorted({*TABLE_PROBABILITIES, options.probability or DEFAULT_PROBABILITY})
    blocks, tables = [], []
    for notches in (1, *designs):
        rows = [
            (
                p,
                attempt(fit.life, probability=p, notches=notches),
                attempt(fit.life_bound, probability=p, confidence=options.confidence, notches=notches),
            )
            for p in probabilities
        ]
        blocks.append([{"probability": p, "life": or_none(life), "lower_bound": or_none(low)} for p, life, low in rows])
        whose = f"a bar with {notches} notches" if notches > 1 else "one notch"
        caption = (
            f"Lives{' of ' + whose if designs else ''} (bounds {bound_note(fit.bound_method, options.confidence)})"
        )
        cells = [[percent(p), cell(life), cell(low)] for p, life, low in rows]
        tables.append(Table(caption, ["Share broken", "Life (cycles)", "Lower bound (cycles)"], cells))
    numbers: dict[str, Any] = {"bound_method": fit.bound_method, "lives": blocks[0]}
    if designs:
        per_bar = zip(designs, bars, blocks[1:], strict=True)
        numbers["per_bar"] = [{"notches": notches, **bar, "lives": lives} for notches, bar, lives in per_bar]
    return numbers, tables

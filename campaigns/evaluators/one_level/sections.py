"""Each method for lives at one level, as a block of numbers and a section."""

import math
from collections.abc import Sequence
from typing import Any

from analysis import NotEstimable, Observation, Refusal
from analysis.errors import attempt
from analysis.life import LifeDistribution, LognormalLife, SampleSummary, ThresholdLife, WeibullLife, summarise
from analysis.life.distribution import CHARACTERISTIC, one_level
from analysis.life.notch_moments import shortest_of
from analysis.messages import Message, Plural
from analysis.plain import plain
from analysis.wording import number, percent
from campaigns.evaluators import labels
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
_THRESHOLD = Message("threshold.cycles", "Threshold N0")


def refused(title: str, refusal: Refusal) -> Told:
    return plain(refusal), Section(title, refusal=refusal.not_estimable)


def tell_lognormal(fit: LognormalLife | Refusal, designs: Sequence[int], options: Options) -> Told:
    title = Message("section.lognormal", "Lognormal (maximum likelihood)")
    if isinstance(fit, Refusal):
        return refused(title, fit)
    of_mean = attempt(fit.mean_interval, confidence=options.confidence)
    of_sd = attempt(fit.sd_interval, confidence=options.confidence)
    facts = [
        Fact(Message("life.mean_lg", "Mean of lg N"), number(fit.mean_lg), interval_text(of_mean, number)),
        Fact(labels.DEVIATION_OF_LG_N, short(fit.sd_lg), interval_text(of_sd)),
    ]
    bars = []
    for notches in designs:
        shift, spread = shortest_of(notches)
        bars.append({"mean_lg": fit.mean_lg + shift * fit.sd_lg, "sd_lg": spread * fit.sd_lg})
        value = labels.mean_and_deviation(number(bars[-1]["mean_lg"]), short(bars[-1]["sd_lg"]))
        facts.append(
            Fact(
                Plural("life.bar_lg", "lg N of a bar with {n} notch", "lg N of a bar with {n} notches", notches), value
            )
        )
    lives, tables = _lives(fit, designs, bars, options)
    block = {**plain(fit), "mean_interval": or_none(of_mean), "sd_interval": or_none(of_sd), **lives}
    return block, Section(title, facts=facts, tables=tables)


def tell_weibull(fit: WeibullLife | Refusal, designs: Sequence[int], options: Options) -> Told:
    title = Message("section.weibull", "Weibull (maximum likelihood)")
    if isinstance(fit, Refusal):
        return refused(title, fit)
    of_shape = attempt(fit.shape_interval, confidence=options.confidence)
    of_scale = attempt(fit.scale_interval, confidence=options.confidence)
    bars = [
        {"shape": fit.shape, "scale": or_none(attempt(fit.life, probability=CHARACTERISTIC, notches=n))}
        for n in designs
    ]
    facts = [
        Fact(labels.SHAPE, short(fit.shape), interval_text(of_shape)),
        Fact(Message("life.scale", "Scale"), cycles_text(fit.scale), interval_text(of_scale)),
    ]
    facts += [
        Fact(
            Plural("life.bar_scale", "Scale of a bar with {n} notch", "Scale of a bar with {n} notches", notches),
            cycles_text(bar["scale"]),
            Message("life.same_shape", "the shape is the same"),
        )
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
        return block, Section(
            title, [Message("threshold.none", "The lives show no threshold.")], [Fact(_THRESHOLD, cycles_text(0))]
        )
    facts = [
        Fact(
            _THRESHOLD,
            cycles_text(fit.cycles),
            Message("threshold.same_for_bar", "the same for a notch and a bar") if designs else "",
        )
    ]
    if fit.mean_lg is not None and fit.sd_lg:
        facts += [
            Fact(Message("threshold.mean", "Mean of lg(N − N0)"), number(fit.mean_lg)),
            Fact(Message("threshold.sd", "Deviation of lg(N − N0)"), short(fit.sd_lg)),
        ]
    if fit.shape and fit.scale:
        facts += [
            Fact(labels.SHAPE, short(fit.shape)),
            Fact(Message("threshold.scale", "Scale of N − N0"), cycles_text(fit.scale)),
        ]
    probability = options.probability or DEFAULT_PROBABILITY
    for notches in (1, *designs):
        life = attempt(fit.life, probability=probability, notches=notches)
        label = labels.bar_life(probability, notches) if notches > 1 else labels.life(probability)
        facts.append(Fact(label, cell(life, cycles_text)))
        if notches > 1:
            block.setdefault("per_bar", []).append({"notches": notches, "life": or_none(life)})
    text = Message(
        "threshold.explanation",
        "The model has no failure before N0. It is an estimate without a bound, and no safe life to design to.",
    )
    return block, Section(title, [text], facts)


def tell_summary(observations: Sequence[Observation], options: Options) -> Told:
    title = Message("section.life_summary", "Summary of lg N")
    summary = attempt(_summary, observations, options)
    if isinstance(summary, Refusal):
        return refused(title, summary)
    facts = [
        Fact(labels.MEAN, number(summary.mean), interval_text(summary.mean_interval, number)),
        Fact(labels.SAMPLE_DEVIATION, short(summary.sd), interval_text(summary.sd_interval)),
    ]
    if summary.variation:
        facts.append(Fact(labels.VARIATION, percent(summary.variation)))
    return plain(summary), Section(
        title,
        [
            Plural(
                "life.summary_of",
                "Of the {total} specimens as they were tested.",
                "Of the {total} specimens as they were tested.",
                summary.count,
                total=summary.count,
            )
        ],
        facts,
    )


def _summary(observations: Sequence[Observation], options: Options) -> SampleSummary:
    lives = one_level(observations, options.runout_cycles)
    if not lives.failed.all():
        raise NotEstimable(
            Message(
                "life.mean_censored",
                "A plain mean would be biased, because some specimens did not break. Use the lognormal fit.",
            )
        )
    if lives.width.any():
        raise NotEstimable(
            Message(
                "life.mean_inexact",
                "A plain mean needs the exact lives, and some lie between two counts. Use the lognormal fit.",
            )
        )
    if len(set(lives.notches)) > 1:
        raise NotEstimable(
            Message(
                "life.mean_mixed_bars",
                "A plain mean cannot mix bars with different numbers of notches. Use the lognormal fit.",
            )
        )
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
        note = bound_note(fit.bound_method, options.confidence)
        if notches > 1:
            caption: str = Plural(
                "life.table.bar",
                "Lives of a bar with {n} notch (bounds {note})",
                "Lives of a bar with {n} notches (bounds {note})",
                notches,
                note=note,
            )
        else:
            caption = (
                Message("life.table.notch", "Lives of one notch (bounds {note})", note=note)
                if designs
                else Message("life.table", "Lives (bounds {note})", note=note)
            )
        cells = [[percent(p), cell(life), cell(low)] for p, life, low in rows]
        tables.append(
            Table(
                caption,
                [
                    labels.SHARE_BROKEN,
                    Message("life.column.life", "Life (cycles)"),
                    Message("life.column.bound", "Lower bound (cycles)"),
                ],
                cells,
            )
        )
    numbers: dict[str, Any] = {"bound_method": fit.bound_method, "lives": blocks[0]}
    if designs:
        per_bar = zip(designs, bars, blocks[1:], strict=True)
        numbers["per_bar"] = [{"notches": notches, **bar, "lives": lives} for notches, bar, lives in per_bar]
    return numbers, tables

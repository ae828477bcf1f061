"""A comparison's sentences."""

from collections.abc import Iterable

from analysis.messages import Message, Number, all_of, sentences
from analysis.variants.contrasts import Ratio
from analysis.wording import exact, number, percent, with_unit
from campaigns.evaluators import labels
from campaigns.evaluators.variants.found import Found

SETTLED = Message("variants.settled", "The ranking is settled: more specimens are unlikely to change it.")
NOT_SETTLED = Message("variants.not_settled", "The ranking is not settled.")


def named(names: Iterable[str]) -> str:
    return all_of(Message("variants.quoted", "“{name}”", name=name) for name in names)


def points(ratio: float) -> str:
    """How far it lies from 1, in per cent: whole, but to a tenth below 2."""
    off = abs(100 * (ratio - 1))
    return exact(round(off, 1 if off < 2 else 0))


def signed(ratio: float) -> str:
    return Number(("" if points(ratio) == "0" else "+" if ratio > 1 else "−") + points(ratio))


def change(found: Ratio, *, of_life: bool) -> str:
    return Number(f"×\N{NO-BREAK SPACE}{number(found.ratio, 2)}") if of_life else with_unit(signed(found.ratio), "%")


def ends(found: Ratio, *, of_life: bool) -> str:
    if of_life:
        return labels.span(number(found.lower, 2), number(found.upper, 2))
    return labels.span(signed(found.lower), with_unit(signed(found.upper), "%"))


def with_ends(found: Ratio, *, of_life: bool) -> str:
    return labels.with_aside(change(found, of_life=of_life), ends(found, of_life=of_life))


def life_read(found: Found) -> str:
    return labels.cycles(exact(found.cycles)) if found.cycles else Message("variants.limit", "the run-out limit")


def level_read(found: Found) -> str:
    if not found.stress:
        return Message("variants.tested_level", "the tested level")
    return with_unit(number(found.stress), found.options.unit)


def headline(found: Found) -> str:
    """Of the best variant beside the reference. It claims a difference only where the ranking does."""
    name = next(name for name in found.ranking.order if name != found.reference)
    ratio, shown = found.leading.contrasts.ratio(name), found.reference not in found.ranking.not_apart[name]
    who = {"name": name, "reference": found.reference}
    if not shown and found.by_strength:
        return Message(
            "variants.strengths_not_apart",
            "The tests cannot tell the strength of “{name}” from that of “{reference}” at {life}: {change}.",
            life=life_read(found),
            change=with_ends(ratio, of_life=False),
            **who,
        )
    if not shown:
        return Message(
            "variants.lives_not_apart",
            "The tests cannot tell the life of “{name}” from that of “{reference}” at {level}: {change}.",
            level=level_read(found),
            change=with_ends(ratio, of_life=True),
            **who,
        )
    if not found.by_strength:
        return Message(
            "variants.lasts",
            "“{name}” lasts {times} times as long as “{reference}” at {level} ({ends}).",
            times=number(ratio.ratio, 2),
            level=level_read(found),
            ends=ends(ratio, of_life=True),
            **who,
        )
    least, most = (ratio.lower, ratio.upper) if ratio.ratio > 1 else (ratio.upper, ratio.lower)
    figures = {
        "gain": with_unit(points(ratio.ratio), "%"),
        "life": life_read(found),
        "ends": labels.span(points(least), with_unit(points(most), "%")),
    }
    if ratio.ratio > 1:
        return Message(
            "variants.stronger", "“{name}” is {gain} stronger than “{reference}” at {life} ({ends}).", **who, **figures
        )
    return Message(
        "variants.weaker", "“{name}” is {gain} weaker than “{reference}” at {life} ({ends}).", **who, **figures
    )


def extrapolated(found: Found) -> str:
    if not found.leading.extrapolated:
        return ""
    if found.by_strength:
        return Message(
            "variants.extrapolated",
            "This is extrapolated: the tests of {names} do not cover {life}.",
            names=named(found.leading.extrapolated),
            life=life_read(found),
        )
    return Message(
        "variants.life_extrapolated",
        "This is extrapolated: the median life of {names} lies beyond the tests.",
        names=named(found.leading.extrapolated),
    )


def needs_next(name: str) -> str:
    return Message("variants.next", "“{name}” most needs the next specimen.", name=name)


def standing(neediest: str | None) -> str:
    """While tests run."""
    return sentences(NOT_SETTLED, needs_next(neediest)) if neediest else SETTLED


def intervals(found: Found) -> str:
    return Message(
        "variants.intervals",
        "All figures are medians, and their ranges are two-sided, with {confidence} confidence. Telling variants apart "
        "allows for the number of comparisons.",
        confidence=percent(found.options.confidence),
    )

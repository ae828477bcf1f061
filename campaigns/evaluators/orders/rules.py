"""An answer led by a customary rule, with Runout's own value beside it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from scipy.special import ndtri

from analysis import NotEstimable, Observation, Refusal
from analysis.errors import attempt
from analysis.gears.family import analytical_family, graphical_family
from analysis.messages import Joined, Message, Number, sentences
from analysis.named import StringOfPearls, horizon, string_of_pearls
from analysis.plain import plain
from analysis.wording import GROUP, exact, percent
from campaigns.evaluators.gears.basis import other_basis, strength_name
from campaigns.evaluators.limit.posterior import stress_text
from campaigns.evaluators.one_level.wording import short
from campaigns.evaluators.options import Options
from campaigns.evaluators.orders.din50100 import SPREAD
from campaigns.evaluators.orders.evidence import Strength, curve_strength, design_probability
from campaigns.evaluators.orders.fitted import fitted_of
from campaigns.evaluators.orders.levels import round_lives
from campaigns.evaluators.orders.marks import RULE, is_sn_chart, level_line, with_marks
from campaigns.evaluators.orders.names import RULES
from campaigns.evaluators.unsure import fault_of
from campaigns.presentation import Answer, Fact, Series

NONE = Message("order.none", "none")
NO_CONFORMITY = Message(
    "rule.no_conformity", "The rule is taken from secondary sources, and no conformity with a standard is claimed."
)
ALIKE = 1.01
"""A customary value within this ratio of Runout's bound is not called less safe."""


@dataclass(frozen=True)
class Customary:
    """`design` is the number that the rule's reader designs to: its bound if it has one, or else its `strength`."""

    what: str
    cycles: float | None
    strength: float
    design: float
    facts: Sequence[Fact]
    own: Strength | Refusal
    line: Sequence[tuple[float, float]] = ()
    """The lives and stresses through which the rule's curve runs at the design probability."""
    caveats: Sequence[str] = ()


@dataclass(frozen=True)
class _Asked:
    method: str
    observations: Sequence[Observation]
    options: Options
    numbers: dict[str, Any]
    probability: float

    def block(self, name: str) -> dict[str, Any]:
        block: dict[str, Any] = self.numbers[name]
        if "not_estimable" in block:
            raise NotEstimable(block["not_estimable"])
        return block

    def text(self, stress: float) -> str:
        return stress_text(stress, self.options, stress / 20)

    def strengths(self, strength: float, median: float) -> list[Fact]:
        by_share = {self.probability: strength, 0.5: median}
        return [
            Fact(Message("order.strength", "{share} strength", share=percent(share)), self.text(value))
            for share, value in by_share.items()
        ]

    def on_curve(self, cycles: float) -> Strength | Refusal:
        fitted = attempt(fitted_of, self.observations, self.options, self.numbers)
        return attempt(curve_strength, fitted, cycles, self.probability, self.options.confidence)


def led_by_rule(answer: Answer, method: str, observations: Sequence[Observation], options: Options) -> Answer:
    rule, summary = str(options.rule), answer.summary
    asked = _Asked(method, observations, options, answer.numbers, design_probability(method, options))
    fault, title = fault_of(method, observations, options.runout_cycles, answer.numbers), RULES[rule].title
    found = Refusal(fault) if fault else attempt(_CUSTOMARY[rule], asked)
    if isinstance(found, Refusal):
        caveat = Message(
            "rule.no_value",
            "The ordered rule ({title}) has no value, so Runout's own answer leads. {reason}",
            title=title,
            reason=found.not_estimable,
        )
        return Answer(answer.numbers | {"rule": plain(found)}, replace(summary, caveats=[caveat, *summary.caveats]))

    headline = _headline(title, found, asked)
    own, caveats = beside_own(found.design, found.own, options)
    led = replace(
        summary,
        headline=sentences(headline, dissent(own, caveats)),
        detail=sentences(
            NO_CONFORMITY, Message("rule.own_answer", "Runout's own answer: {answer}", answer=summary.headline)
        ),
        facts=[*found.facts[:3], own],
        caveats=[*caveats, *found.caveats, *summary.caveats],
    )
    label = Message(
        "rule.line", "{rule}, {share} broken", rule=RULES[rule].short_title, share=percent(asked.probability)
    )
    if summary.charts and is_sn_chart(summary.charts[0]):
        places = found.line or ([(found.cycles, found.strength)] if found.cycles else [])
        lives, stresses = [life for life, _ in places], [stress for _, stress in places]
        led = with_marks(led, [Series("line" if found.line else "points", label, lives, stresses, group=RULE)])
    elif summary.charts:
        led = with_marks(led, [level_line(summary.charts[0], label, found.strength, RULE)])
    block = {"name": rule, "probability": asked.probability, "cycles": found.cycles, "strength": found.strength}
    block |= {"design_value": found.design, "runout": plain(found.own), "less_safe": bool(caveats)}
    return Answer(answer.numbers | {"rule": block}, led)


def _headline(title: str, found: Customary, asked: _Asked) -> str:
    named = {"share": percent(asked.probability), "strength": found.what}
    what = (
        Message("rule.value_at_life", "the {share} {strength} at {cycles} cycles", cycles=exact(found.cycles), **named)
        if found.cycles
        else Message("rule.value", "the {share} {strength}", **named)
    )
    told = {"rule": title, "what": what, "value": asked.text(found.strength)}
    if found.design == found.strength:
        return Message("rule.headline", "{rule}: {what} is {value}.", **told)
    return Message(
        "rule.headline_with_bound",
        "{rule}: {what} is {value}, with a customary bound of {bound}.",
        bound=asked.text(found.design),
        **told,
    )


def beside_own(customary: float, own: Strength | Refusal, options: Options) -> tuple[Fact, list[str]]:
    """Runout's value as a key figure, and the caveat if the customary one is less safe."""
    if isinstance(own, Refusal) or not own.lower_bound:
        why = (
            own.not_estimable
            if isinstance(own, Refusal)
            else Message("rule.no_bound", "The results give no lower bound yet.")
        )
        return Fact(Message("rule.own_bound", "Runout's own bound"), NONE), [
            Message("rule.unconfirmed", "Runout's own evaluation cannot confirm this value. {reason}", reason=why)
        ]
    bound, estimate = (stress_text(value, options, value / 20) for value in (own.lower_bound, own.strength))
    note = Message(
        "rule.own_note",
        "one-sided, {confidence} confidence; its estimate is {estimate}",
        confidence=percent(own.confidence),
        estimate=estimate,
    )
    caveat = Message(
        "rule.less_safe",
        "The customary value is less safe: it lies {excess} above {bound}, which is what the results "
        "show with {confidence} confidence by Runout's own evaluation.",
        excess=percent(customary / own.lower_bound - 1, 2),
        bound=bound,
        confidence=percent(own.confidence),
    )
    return Fact(Message("rule.own_bound", "Runout's own bound"), bound, note), [
        caveat
    ] if customary > ALIKE * own.lower_bound else []


def dissent(own: Fact, caveats: Sequence[str]) -> str:
    """What a headline adds where `beside_own` found a lower bound, lest it be read without its caveat."""
    return (
        Message("rule.dissent", "Runout's own bound is only {bound}.", bound=own.value) if caveats and own.note else ""
    )


def _finite_life(asked: _Asked) -> Customary:
    options, probability = asked.options, asked.probability
    fit = string_of_pearls if options.rule == "string-of-pearls" else horizon
    line = fit(asked.observations, runout_cycles=options.runout_cycles)
    longest, shortest = (1e6 * (line.strength(1e6) / stress) ** line.k for stress in line.stress_range)
    cycles = options.at_cycles or (round_lives(shortest, longest) or [float(f"{longest:.2g}")])[-1]
    strength = line.strength(cycles, probability=probability)
    facts = asked.strengths(strength, line.strength(cycles))
    spread = Joined(", ", [Number(f"T_N = {short(line.TN)}"), SPREAD]) if isinstance(line, StringOfPearls) else ""
    facts.append(Fact(Message("order.slope", "Slope k"), short(line.k), spread))
    caveat = Message(
        "rule.extrapolated",
        "The rule's line is extrapolated: its failures lie from {shortest} to {longest} cycles, and it "
        "knows no fatigue limit.",
        shortest=short(shortest),
        longest=short(longest),
    )
    caveats = [] if shortest / 1.5 <= cycles <= longest * 1.5 else [caveat]
    if any(o.notches > 1 for o in asked.observations):
        caveats.append(
            Message(
                "rule.whole_bars", "The rule's values are those of whole bars, and Runout's own those of one notch."
            )
        )
    ends = [(life, line.strength(life, probability=probability)) for life in sorted({shortest, longest, cycles})]
    return Customary(
        Message("rule.strength", "strength"), cycles, strength, strength, facts, asked.on_curve(cycles), ends, caveats
    )


def _staircase(asked: _Asked) -> Customary:
    options = asked.options
    block, z = asked.block(str(options.rule).replace("-", "_")), float(ndtri(asked.probability))
    mean, sd, sd_lg = block["mean"], block["sd"], block["sd_lg"]
    strength = design = mean + z * sd if sd_lg is None else mean * 10 ** (z * sd_lg)
    if strength <= 0:
        raise NotEstimable(
            Message(
                "rule.deviation_too_large",
                "Its deviation is too large to place this strength above zero. Test more specimens.",
            )
        )
    if options.rule == "dixon-mood":
        design = asked.numbers["customary_bound"].get("lower_bound", strength)
    facts = [
        *asked.strengths(strength, mean),
        Fact(Message("rule.deviation", "Standard deviation"), Number(f"{short(sd)}{GROUP}{options.unit}")),
    ]
    invalid = Message(
        "rule.deviation_invalid",
        "Dixon–Mood's formula for the deviation does not apply to these tests, so 0.53 steps stands in for it.",
    )
    caveats = [] if block.get("sd_valid", True) else [invalid]
    return Customary(
        Message("rule.fatigue_strength", "fatigue strength"),
        options.runout_cycles,
        strength,
        design,
        facts,
        _recommended(asked),
        (),
        caveats,
    )


def _family(asked: _Asked) -> Customary:
    options, probability = asked.options, asked.probability
    name = str(options.rule).removeprefix("drewniak-")
    cycles = asked.block(name)["cycles"]
    fit = analytical_family if name == "analytical" else graphical_family
    family = fit(asked.observations, runout_cycles=options.runout_cycles)
    strength, top = family.strength(cycles, probability=probability), family.levels[-1].stress
    facts = [*asked.strengths(strength, family.strength(cycles)), *other_basis(strength, probability, options)]
    line = [(family.life(top, probability=probability), top), (cycles, strength)]
    return Customary(strength_name(options), cycles, strength, strength, facts, _recommended(asked), line)


def _published_line(asked: _Asked) -> Customary:
    if asked.probability != 0.5:
        raise NotEstimable(Message("rule.only_median", "It gives the {share} strength only.", share=percent(0.5)))
    block = asked.block("median")
    strength, cycles = block["strength_50"], block["cycles"]
    facts = [*asked.strengths(strength, strength), *other_basis(strength, 0.5, asked.options)]
    facts.append(Fact(Message("rule.slope", "Slope"), short(block["m_50"])))
    return Customary(strength_name(asked.options), cycles, strength, strength, facts, _recommended(asked))


def _recommended(asked: _Asked) -> Strength | Refusal:
    best = attempt(asked.block, "recommended")
    if isinstance(best, Refusal):
        return best
    bound = best.get("lower_bound")
    return Strength(best["strength"], bound if isinstance(bound, float) else 0, asked.options.confidence)


_CUSTOMARY: dict[str, Callable[[_Asked], Customary]] = {
    "string-of-pearls": _finite_life,
    "horizon": _finite_life,
    "hueck": _staircase,
    "dixon-mood": _staircase,
    "drewniak-analytical": _family,
    "drewniak-graphical": _family,
    "drewniak-line": _published_line,
}

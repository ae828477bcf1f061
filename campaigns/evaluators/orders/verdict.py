"""The verdict on a requirement, in words: met, not met or not yet shown, by which rule, and what would settle it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from analysis import InputError, Observation, Outcome
from analysis.messages import Joined, Message, Plural, sentences
from analysis.observations import for_life_fits
from analysis.plain import plain
from analysis.requirements import Requirement, Verdict, decide, proof_test
from analysis.requirements.proof import MOST_FAILURES
from analysis.requirements.verdict import Evidence, demanded_confidence
from analysis.wording import exact, number, percent, with_unit
from campaigns.evaluators.limit.posterior import stress_text
from campaigns.evaluators.one_level.wording import cycles_text
from campaigns.evaluators.options import Options, quantity_noun
from campaigns.evaluators.orders.evidence import design_probability, evidence_of
from campaigns.evaluators.orders.marks import REQUIREMENT, is_sn_chart, level_line, with_marks
from campaigns.evaluators.unsure import unsure_of
from campaigns.presentation import Answer, Chart, Fact, Section, Series

_FINDINGS = {
    "met": (Message("section.verdict.met", "Verdict: met"), Message("verdict.met", "The requirement is met.")),
    "not_met": (
        Message("section.verdict.not_met", "Verdict: not met"),
        Message("verdict.not_met", "The requirement is not met."),
    ),
    "not_yet_shown": (
        Message("section.verdict.not_yet_shown", "Verdict: not yet shown"),
        Message("verdict.not_yet_shown", "The requirement is not yet shown."),
    ),
}
"""The title of each one's section, and the start of its headline."""
WITHOUT_VERDICT = ("mean-stress", "strain-life")


@dataclass(frozen=True)
class Basis:
    """What a verdict rests on. `customary` names a value that stands in for Runout's lower bound."""

    evidence: Evidence
    probability: float
    confidence: float
    customary: str = ""


def requirement_of(method: str, options: Options, probability: float, confidence: float) -> Requirement | None:
    """None if the options state none. A missing or unsuitable part is named."""
    stress, cycles = options.required_stress, options.required_cycles
    more = (options.required_slope, options.required_from_cycles, options.assumed_sd_lg, options.by_count)
    if not (stress or cycles or any(more) or options.stop_early):
        return None
    if method in WITHOUT_VERDICT:
        raise InputError(
            Message(
                "verdict.not_offered", "The method {method} gives no verdict. State it for one series.", method=method
            ),
            field="required_stress",
        )
    if not stress:
        raise InputError(
            Message("verdict.needs_stress", "A requirement needs the required level."), field="required_stress"
        )
    if method == "static" and (cycles or any(more)):
        raise InputError(
            Message("verdict.static_only_stress", "A static requirement has only a required level."),
            field="required_stress",
        )
    if method != "static" and not cycles:
        raise InputError(
            Message("verdict.needs_cycles", "A requirement needs the required cycles."), field="required_cycles"
        )
    if options.by_count and options.required_slope:
        raise InputError(
            Message("verdict.count_with_curve", "Counting survivors shows one level and life, not a design curve."),
            field="by_count",
        )
    try:
        return Requirement(
            stress=stress,
            cycles=cycles or 1,
            probability=probability,
            confidence=confidence,
            slope=options.required_slope,
            from_cycles=options.required_from_cycles,
            assumed_sd_lg=options.assumed_sd_lg,
        )
    except InputError as error:
        field = f"required_{error.field}" if error.field in ("slope", "from_cycles") else error.field
        raise InputError(str(error), field=field) from None


def statement(requirement: Requirement, options: Options, *, static: bool = False) -> str:
    told = {"share": percent(requirement.probability), "level": _level(exact(requirement.stress), options)}
    if static:
        return Message("verdict.static_requirement", "At most {share} break below {level}", **told)
    told |= {"cycles": exact(requirement.cycles), "quantity": quantity_noun(options.quantity, keep_symbols=True)}
    if requirement.slope and requirement.from_cycles:
        return Message(
            "verdict.curve_requirement",
            "At most {share} break below the design curve of slope {slope} that runs from {start} cycles to "
            "{cycles} cycles at a {quantity} of {level}",
            slope=exact(requirement.slope),
            start=exact(requirement.from_cycles),
            **told,
        )
    return Message(
        "verdict.point_requirement", "At most {share} break within {cycles} cycles at a {quantity} of {level}", **told
    )


def _level(digits: str, options: Options) -> str:
    return with_unit(digits, options.unit) if options.unit else digits


def with_verdict(
    answer: Answer, method: str, observations: Sequence[Observation], options: Options, basis: Basis | None = None
) -> Answer:
    """Without a `basis`, by the bounds of the method's own fit."""
    basis = basis or Basis(
        evidence_of(method, observations, options, answer.numbers),
        design_probability(method, options),
        options.confidence,
    )
    requirement = requirement_of(method, options, basis.probability, basis.confidence)
    if requirement is None:
        return answer
    if reason := unsure_of(answer.numbers):
        return _withheld(answer, method, requirement, options, reason)
    tests = [
        replace(o, cycles=o.cycles or options.runout_cycles) if o.outcome is Outcome.RUNOUT else o
        for o in for_life_fits(observations, options.runout_cycles)
    ]
    evidence = None if options.by_count else basis.evidence
    verdict = decide(requirement, tests, evidence, progress=options.progress, stop_early=options.stop_early)
    words = _Words(method, options, requirement, verdict, basis)
    (title, finding), further = _FINDINGS[verdict.finding], words.further()
    facts = [
        Fact(Message("verdict.requirement", "Requirement"), statement(requirement, options, static=method == "static")),
        Fact(Message("verdict.shown", "Shown"), words.shown()),
        Fact(Message("verdict.decision_rule", "Decision rule"), words.rule()),
        *([Fact(Message("verdict.further_testing", "Further testing"), further)] if further else []),
    ]
    summary = replace(
        answer.summary,
        headline=sentences(finding, words.headline() or answer.summary.headline),
        sections=[Section(title, facts=facts, prominent=True), *answer.summary.sections],
    )
    if summary.charts:
        summary = with_marks(summary, [_mark(summary.charts[0], method, requirement)])
    block = {**plain(verdict), "requirement": plain(requirement), "decision_rule": words.rule(), "further": further}
    return Answer(answer.numbers | {"verdict": block}, summary)


def _withheld(answer: Answer, method: str, requirement: Requirement, options: Options, reason: str) -> Answer:
    verdict = Verdict("not_yet_shown", "bound", None, requirement.stress, requirement.cycles, None, None, None, reason)
    rule = Message("verdict.only_if_sure", "No verdict is given on an answer that cannot be relied on.")
    facts = [
        Fact(Message("verdict.requirement", "Requirement"), statement(requirement, options, static=method == "static")),
        Fact(Message("verdict.decision_rule", "Decision rule"), rule),
        Fact(Message("verdict.further_testing", "Further testing"), reason),
    ]
    section = Section(Message("section.verdict.withheld", "Verdict: none"), facts=facts, prominent=True)
    summary = replace(
        answer.summary,
        headline=sentences(Message("verdict.withheld", "There is no verdict."), answer.summary.headline),
        sections=[section, *answer.summary.sections],
    )
    block = {**plain(verdict), "requirement": plain(requirement), "decision_rule": rule, "further": reason}
    return Answer(answer.numbers | {"verdict": block}, summary)


@dataclass(frozen=True)
class _Words:
    method: str
    options: Options
    requirement: Requirement
    verdict: Verdict
    basis: Basis

    @property
    def _interim(self) -> bool:
        return self.options.progress < 1

    def headline(self) -> str:
        """A count that settles it is the answer; the fit beside it may have none."""
        return self.shown() if self.verdict.count and self.verdict.finding != "not_yet_shown" else ""

    def shown(self) -> str:
        verdict, margin = self.verdict, self.verdict.margin
        if self.method == "static" and not margin:
            return Message("verdict.nothing_yet", "Nothing yet.")
        if tally := verdict.count:
            if tally.failures:
                return Plural(
                    "verdict.counted",
                    "{n} specimen reached the required life at the required level or above, and {failures} broke "
                    "before that life.",
                    "{n} specimens reached the required life at the required level or above, and {failures} broke "
                    "before that life.",
                    tally.survivors,
                    failures=tally.failures,
                )
            return Plural(
                "verdict.all_survived",
                "{n} specimen reached the required life at the required level or above, and none broke before "
                "that life.",
                "{n} specimens reached the required life at the required level or above, and none broke before "
                "that life.",
                tally.survivors,
            )
        assert margin
        lives = self.method == "life"
        required = verdict.cycles if lives else verdict.stress

        def text(ratio: float) -> str:
            # Four digits, so that a bound just short of the requirement never reads the same.
            return cycles_text(ratio * required) if lives else stress_text(ratio * required, self.options)

        estimate = None if margin.gap and not (margin.lower and margin.upper) else margin.estimate
        found = _figures(*(text(value) if value else "" for value in (margin.lower, estimate, margin.upper)))
        if self.requirement.slope:
            return Message(
                "verdict.least_margin",
                "At {life}, where the margin is least: {found}, against the required {required}.",
                life=cycles_text(verdict.cycles),
                found=Joined(", ", (within for _, within in found)),
                required=text(1),
            )
        listed = Joined(", ", [found[0][0], *(within for _, within in found[1:])])
        return Message("verdict.margin", "{found}, against the required {required}.", found=listed, required=text(1))

    def rule(self) -> str:
        requirement, verdict = self.requirement, self.verdict
        risk, level = (
            percent(1 - requirement.confidence),
            Message(
                "verdict.one_sided", "one-sided, {confidence} confidence", confidence=percent(requirement.confidence)
            ),
        )
        text: str
        if verdict.count and self.method != "static":
            text = Message(
                "verdict.by_count",
                "By counting survivors (binomial). Met if specimens that only just meet it would do this well "
                "with a chance of at most {risk}, and not met if they would do this badly as seldom.",
                risk=risk,
            )
            if scatter := requirement.assumed_sd_lg:
                text = sentences(
                    text,
                    Message(
                        "verdict.longer_tests",
                        "While none breaks, longer tests count for more, by the agreed {scatter} in lg N.",
                        scatter=exact(scatter),
                    ),
                )
        else:
            lower = self.basis.customary or Message(
                "verdict.own_bound", "Runout's lower bound ({confidence})", confidence=level
            )
            text = (
                Message(
                    "verdict.by_bounds_on_curve",
                    "Met if {bound} reaches the requirement at every point of the curve. Not met if the upper bound "
                    "({confidence}) falls short.",
                    bound=lower,
                    confidence=level,
                )
                if requirement.slope
                else Message(
                    "verdict.by_bounds",
                    "Met if {bound} reaches the requirement. Not met if the upper bound ({confidence}) falls short.",
                    bound=lower,
                    confidence=level,
                )
            )
        if self.options.stop_early:
            now = (
                percent(verdict.confidence, 4)
                if verdict.confidence
                else Message("verdict.beyond_any_bound", "more confidence than any bound has")
            )
            stage = Message(
                "verdict.early_stop",
                "Since testing may stop at the first “met”, this stage demands {confidence} instead "
                "(O'Brien–Fleming), which keeps the risk of a false “met” within {risk}.",
                confidence=now,
                risk=risk,
            )
            text = sentences(text, stage)
        return sentences(
            text, Message("verdict.uncertainty_not_deducted", "The measurement uncertainty is not deducted.")
        )

    def further(self) -> str:
        verdict = self.verdict
        if verdict.finding != "not_yet_shown":
            may_stop = self._interim and (self.options.stop_early or verdict.finding == "not_met")
            return (
                Message("verdict.none_needed", "None is needed: the campaign may be finished early.")
                if may_stop
                else ""
            )
        if self._interim and not self.options.stop_early:
            due = Message(
                "verdict.decided_once",
                "“Met” is decided once, when all planned tests are done: trying after each would raise the risk.",
            )
            return sentences(due, verdict.obstacle if verdict.margin else "")
        if verdict.margin:
            return verdict.obstacle or self._more_like_these()
        if self.requirement.slope or self.method == "static":
            return verdict.obstacle
        instead = verdict.obstacle and sentences(
            Message("verdict.no_fit", "A fit gives no bound yet."), verdict.obstacle
        )
        return sentences(self._more_survivors(), instead)

    def _more_like_these(self) -> str:
        verdict = self.verdict
        assert verdict.margin
        if self._interim and not verdict.confidence:
            return Message("verdict.too_early", "It is too early to stop. Go on with the plan.")
        if not verdict.further_specimens:
            return Message(
                "verdict.too_near",
                "The estimate lies so near the requirement that no practical number of tests would settle it.",
            )
        if verdict.margin.estimate > 1:
            return Plural(
                "verdict.more_to_meet",
                "About {n} more test like these would show that it is met, if the estimate stays where it is.",
                "About {n} more tests like these would show that it is met, if the estimate stays where it is.",
                verdict.further_specimens,
            )
        return Plural(
            "verdict.more_to_miss",
            "About {n} more test like these would show that it is not met, if the estimate stays where it is.",
            "About {n} more tests like these would show that it is not met, if the estimate stays where it is.",
            verdict.further_specimens,
        )

    def _more_survivors(self) -> str:
        tally, requirement = self.verdict.count, self.requirement
        if tally is None or tally.failures > MOST_FAILURES:
            return ""
        if self.options.stop_early:
            requirement = replace(requirement, confidence=demanded_confidence(requirement.confidence, 1) or 0)
        needed = proof_test(requirement, failures=tally.failures).specimens - tally.survivors - tally.failures
        if needed <= 0:
            return Message("verdict.go_on", "Go on with the plan.")
        return Plural(
            "verdict.more_survivors",
            "{n} more specimen must reach {cycles} cycles at {level}, with no further failure.",
            "{n} more specimens must reach {cycles} cycles at {level}, with no further failure.",
            needed,
            cycles=exact(requirement.cycles),
            level=with_unit(number(requirement.stress, 6), self.options.unit),
        )


def _figures(lower: str, estimate: str, upper: str) -> list[tuple[str, str]]:
    """Those that are given, each as it begins a sentence and as it stands within one."""
    forms = (
        (
            Message("verdict.lower.first", "Lower bound {value}", value=lower),
            Message("verdict.lower", "lower bound {value}", value=lower),
        ),
        (
            Message("verdict.estimate.first", "Estimate {value}", value=estimate),
            Message("verdict.estimate", "estimate {value}", value=estimate),
        ),
        (
            Message("verdict.upper.first", "Upper bound {value}", value=upper),
            Message("verdict.upper", "upper bound {value}", value=upper),
        ),
    )
    none = Message("verdict.no_bound.first", "No bound"), Message("verdict.no_bound", "no bound")
    return [both for both, value in zip(forms, (lower, estimate, upper), strict=True) if value] or [none]


def _mark(chart: Chart, method: str, requirement: Requirement) -> Series | None:
    label = Message("verdict.requirement", "Requirement")
    if method in ("life", "static"):
        place = requirement.cycles if method == "life" else requirement.stress
        return Series("points", label, [place], [requirement.probability], group=REQUIREMENT)
    if not is_sn_chart(chart):
        return level_line(chart, label, requirement.stress, REQUIREMENT)
    stresses, lives = zip(*requirement.points, strict=True)
    return Series("line" if requirement.slope else "points", label, lives, stresses, group=REQUIREMENT)

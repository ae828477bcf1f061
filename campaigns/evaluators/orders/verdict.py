"""The verdict on a requirement, in words: met, not met or not yet shown, by which rule, and what would settle it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from analysis import InputError, Observation, Outcome
from analysis.observations import for_life_fits
from analysis.plain import plain
from analysis.requirements import Requirement, Verdict, decide, proof_test
from analysis.requirements.proof import MOST_FAILURES
from analysis.requirements.verdict import Evidence, demanded_confidence
from analysis.wording import GROUP, count, exact, number, percent
from campaigns.evaluators.limit.posterior import stress_text
from campaigns.evaluators.one_level.wording import cycles_text
from campaigns.evaluators.options import Options
from campaigns.evaluators.orders.evidence import design_probability, evidence_of
from campaigns.evaluators.orders.marks import REQUIREMENT, is_sn_chart, level_line, with_marks
from campaigns.presentation import Answer, Chart, Fact, Section, Series

FINDINGS = {"met": "met", "not_met": "not met", "not_yet_shown": "not yet shown"}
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
        raise InputError(f"The method {method} gives no verdict. State it for one series.", field="required_stress")
    if not stress:
        raise InputError("A requirement needs the required stress.", field="required_stress")
    if method == "static" and (cycles or any(more)):
        raise InputError("A static requirement has only a required stress.", field="required_stress")
    if method != "static" and not cycles:
        raise InputError("A requirement needs the required cycles.", field="required_cycles")
    if options.by_count and options.required_slope:
        raise InputError("Counting survivors shows one stress and life, not a design curve.", field="by_count")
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
    level = f"{exact(requirement.stress)}{GROUP}{options.unit}".strip()
    at_most = f"At most {percent(requirement.probability)} break"
    if static:
        return f"{at_most} below {level}"
    point = f"{exact(requirement.cycles)} cycles at a {options.quantity[0].lower()}{options.quantity[1:]} of {level}"
    if requirement.slope and requirement.from_cycles:
        return (
            f"{at_most} below the design curve of slope {exact(requirement.slope)} that runs from "
            f"{exact(requirement.from_cycles)} cycles to {point}"
        )
    return f"{at_most} within {point}"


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
    tests = [
        replace(o, cycles=o.cycles or options.runout_cycles) if o.outcome is Outcome.RUNOUT else o
        for o in for_life_fits(observations, options.runout_cycles)
    ]
    evidence = None if options.by_count else basis.evidence
    verdict = decide(requirement, tests, evidence, progress=options.progress, stop_early=options.stop_early)
    words = _Words(method, options, requirement, verdict, basis)
    finding, further = FINDINGS[verdict.finding], words.further()
    facts = [
        Fact("Requirement", statement(requirement, options, static=method == "static")),
        Fact("Shown", words.shown()),
        Fact("Decision rule", words.rule()),
        *([Fact("Further testing", further)] if further else []),
    ]
    summary = replace(
        answer.summary,
        headline=f"The requirement is {finding}. {words.headline() or answer.summary.headline}",
        sections=[Section(f"Verdict: {finding}", facts=facts, prominent=True), *answer.summary.sections],
    )
    if summary.charts:
        summary = with_marks(summary, [_mark(summary.charts[0], method, requirement)])
    block = {**plain(verdict), "requirement": plain(requirement), "decision_rule": words.rule(), "further": further}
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
            return "Nothing yet."
        if tally := verdict.count:
            return (
                f"{count(tally.survivors, 'specimen')} reached the required life at the required level or above, and "
                f"{tally.failures or 'none'} broke before that life."
            )
        assert margin
        lives = self.method == "life"
        required = verdict.cycles if lives else verdict.stress

        def text(ratio: float) -> str:
            # Four digits, so that a bound just short of the requirement never reads the same.
            return cycles_text(ratio * required) if lives else stress_text(ratio * required, self.options)

        values = {"lower bound": margin.lower, "estimate": margin.estimate, "upper bound": margin.upper}
        if margin.gap and not (margin.lower and margin.upper):
            del values["estimate"]
        where = f"At {cycles_text(verdict.cycles)}, where the margin is least: " if self.requirement.slope else ""
        found = ", ".join(f"{name} {text(value)}" for name, value in values.items() if value) or "no bound"
        sentence = f"{where}{found}, against the required {text(1)}."
        return sentence[0].upper() + sentence[1:]

    def rule(self) -> str:
        requirement, verdict = self.requirement, self.verdict
        risk, level = percent(1 - requirement.confidence), f"one-sided, {percent(requirement.confidence)} confidence"
        if verdict.count and self.method != "static":
            text = (
                "By counting survivors (binomial). Met if specimens that only just meet it would do this well with a "
                f"chance of at most {risk}, and not met if they would do this badly as seldom."
            )
            if scatter := requirement.assumed_sd_lg:
                text += f" While none breaks, longer tests count for more, by the agreed {exact(scatter)} in lg N."
        else:
            lower = self.basis.customary or f"Runout's lower bound ({level})"
            everywhere = " at every point of the curve" if requirement.slope else ""
            text = (
                f"Met if {lower} reaches the requirement{everywhere}. Not met if the upper bound ({level}) falls short."
            )
        if self.options.stop_early:
            now = percent(verdict.confidence, 4) if verdict.confidence else "more confidence than any bound has"
            text += (
                f" Since testing may stop at the first “met”, this stage demands {now} instead (O'Brien–Fleming), "
                f"which keeps the risk of a false “met” within {risk}."
            )
        return f"{text} The measurement uncertainty is not deducted."

    def further(self) -> str:
        verdict = self.verdict
        if verdict.finding != "not_yet_shown":
            may_stop = self._interim and (self.options.stop_early or verdict.finding == "not_met")
            return "None is needed: the campaign may be finished early." if may_stop else ""
        if self._interim and not self.options.stop_early:
            due = "“Met” is decided once, when all planned tests are done: trying after each would raise the risk."
            return f"{due} {verdict.obstacle if verdict.margin else ''}".strip()
        if verdict.margin:
            return verdict.obstacle or self._more_like_these()
        if self.requirement.slope or self.method == "static":
            return verdict.obstacle
        instead = verdict.obstacle and f"A fit gives no bound yet. {verdict.obstacle}"
        return f"{self._more_survivors()} {instead}".strip()

    def _more_like_these(self) -> str:
        verdict = self.verdict
        assert verdict.margin
        if self._interim and not verdict.confidence:
            return "It is too early to stop. Go on with the plan."
        if not verdict.further_specimens:
            return "The estimate lies so near the requirement that no practical number of tests would settle it."
        outcome = "met" if verdict.margin.estimate > 1 else "not met"
        return (
            f"About {count(verdict.further_specimens, 'more test')} like these would show that it is {outcome}, if the "
            "estimate stays where it is."
        )

    def _more_survivors(self) -> str:
        tally, requirement = self.verdict.count, self.requirement
        if tally is None or tally.failures > MOST_FAILURES:
            return ""
        if self.options.stop_early:
            requirement = replace(requirement, confidence=demanded_confidence(requirement.confidence, 1) or 0)
        needed = proof_test(requirement, failures=tally.failures).specimens - tally.survivors - tally.failures
        if needed <= 0:
            return "Go on with the plan."
        return (
            f"{count(needed, 'more specimen')} must reach {exact(requirement.cycles)} cycles at "
            f"{number(requirement.stress, 6)}{GROUP}{self.options.unit}, with no further failure."
        )


def _mark(chart: Chart, method: str, requirement: Requirement) -> Series | None:
    label = "Requirement"
    if method in ("life", "static"):
        place = requirement.cycles if method == "life" else requirement.stress
        return Series("points", label, [place], [requirement.probability], group=REQUIREMENT)
    if not is_sn_chart(chart):
        return level_line(chart, label, requirement.stress, REQUIREMENT)
    stresses, lives = zip(*requirement.points, strict=True)
    return Series("line" if requirement.slope else "points", label, lives, stresses, group=REQUIREMENT)

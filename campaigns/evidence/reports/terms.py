"""The few lines that explain the terms of a report."""

from analysis.messages import Message
from campaigns.evaluators.spectra import showing
from campaigns.evidence.reports.content import Chapter, Content
from campaigns.models import Campaign
from campaigns.presentation import Fact, Section
from campaigns.workflow.kinds import evaluator_of, is_static
from campaigns.workflow.layouts import SECTIONS

_CYCLE = Fact(
    Message("term.cycle", "Amplitude, range"),
    Message("term.cycle.text", "The range is a load cycle's maximum minus its minimum. The amplitude is half that."),
)
_RATIO = Fact(
    "R", Message("term.ratio.text", "The minimum of a cycle over its maximum: −1 is fully reversed, 0 is from zero.")
)
_RUNOUT = Fact(
    Message("choice.outcome.runout", "Run-out"),
    Message("term.runout.text", "The specimen reached the run-out limit without failing."),
)
_SUSPENDED = Fact(
    Message("choice.outcome.suspended", "Suspended"),
    Message("term.suspended.text", "The test was stopped before that limit, and the specimen had not failed."),
)
_SHARE = Fact(
    Message("term.share", "Strength, life"),
    Message("term.share.text", "With a percentage: the level, or the cycles, by which that share of specimens fails."),
)
_BOUND = Fact(
    Message("figure.lower_bound", "Lower bound"),
    Message(
        "term.bound.text",
        "The true value is at least this, with the stated confidence: in that share of test series like this one.",
    ),
)
_DESIGN = Fact(
    Message("report.design_value", "Value to design with"),
    Message(
        "term.design.text",
        "It holds for these specimens and conditions, with no safety factor and no allowance for a part's size or "
        "surface.",
    ),
)
_BATCH = Fact(
    Message("term.interval", "Interval"),
    Message("term.interval.text", "It holds the true value, with the stated confidence."),
)
_SLOPE = Fact(
    Message("figure.slope", "Slope"),
    Message("term.slope.text", "The exponent k of the S-N line: life is proportional to the level to the power of −k."),
)
_DAMAGE_SUM = Fact(
    showing.DAMAGE_SUM,
    Message("term.damage_sum.text", "The life under the spectrum over the life that Miner's rule predicts."),
)
_CATEGORY = Fact(
    Message("weld.category", "Detail category"),
    Message("term.category.text", "The characteristic stress range at two million cycles, rounded down to a class."),
)
_SYMBOLS = (
    Fact("T_N", Message("term.scatter.text", "The scatter of life: the 90 % life over the 10 % life.")),
    Fact("σ_Flim", Message("term.flim.text", "The tooth root's endurance strength over the correction factor Y_ST.")),
    Fact("lg", Message("term.lg.text", "The logarithm to base 10. N is a life in cycles, and S a level.")),
)
_WITH_SLOPE = ("sn", "combined", "gear", "weld", "pitting", "gassner")


def terms_of(content: Content, campaign: Campaign) -> Chapter:
    """Only those that this report has use for."""
    method, cyclic, words = evaluator_of(campaign), not is_static(campaign), repr(content)
    wanted = {
        _CYCLE: cyclic,
        _RATIO: cyclic,
        _RUNOUT: cyclic,
        _SUSPENDED: cyclic and campaign.current_results().filter(outcome="suspended").exists(),
        _SHARE: not content.brief,
        _BOUND: not content.brief,
        _DESIGN: not content.brief,
        _BATCH: content.brief,
        _SLOPE: method in _WITH_SLOPE,
        _DAMAGE_SUM: method == "gassner",
        _CATEGORY: any(fact.label == _CATEGORY.label for fact in content.result.facts),
        **{term: f"{term.label} " in words or f"{term.label}'" in words for term in _SYMBOLS},
    }
    return Chapter(SECTIONS["terms"], [Section("", facts=[term for term, used in wanted.items() if used])])

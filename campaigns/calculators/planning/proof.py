"""The smallest proof test of a requirement: with no failure, with a few, or with fewer specimens that run longer."""

from analysis.messages import Joined, Message, Plural
from analysis.plain import plain
from analysis.requirements import ProofTest, Requirement, proof_test
from analysis.requirements.proof import passing_chance
from analysis.wording import exact, percent
from campaigns.presentation import Answer, Axis, Chart, Fact, Section, Series, Summary, Table

FAILURES_TOLD = 3
LIFE_FACTORS = (1.5, 2, 3, 5)
BETTER = 5
"""The chance of passing is told for specimens that break this many times less often than allowed."""


def proof_answer(
    *, required_cycles: float, probability: float = 0.1, confidence: float = 0.9, assumed_sd_lg: float | None = None
) -> Answer:
    asked = Requirement(
        stress=1, cycles=required_cycles, probability=probability, confidence=confidence, assumed_sd_lg=assumed_sd_lg
    )
    plans = [proof_test(asked, failures=failures) for failures in range(FAILURES_TOLD + 1)]
    longer = [proof_test(asked, life_factor=factor) for factor in LIFE_FACTORS] if assumed_sd_lg else []
    least, good = plans[0], probability / BETTER
    by_failures = Table(
        "",
        [
            Message("proof_plan.failures", "Failures allowed"),
            Message("proof_plan.specimens_column", "Specimens"),
            Message("proof_plan.chance_if_good", "Chance to pass if truly {share} break", share=percent(good)),
        ],
        [[str(plan.failures), exact(plan.specimens), percent(passing_chance(plan, good), 2)] for plan in plans],
    )
    text = Message(
        "proof_plan.choose_row", "Choose one row before testing. A larger test passes good specimens more often."
    )
    sections = [
        Section(
            Message("section.failures_allowed", "With failures allowed"), [text], tables=[by_failures], prominent=True
        )
    ]
    if longer:
        rows = [[exact(round(plan.cycles)), exact(plan.specimens)] for plan in longer]
        text = Message(
            "proof_plan.longer",
            "None may break. This holds only if the scatter of lg N is at most {assumed_sd_lg}, with lognormal or "
            "Weibull lives, and no fatigue limit lies near.",
            assumed_sd_lg=exact(assumed_sd_lg or 0),
        )
        table = Table(
            "",
            [Message("proof_plan.cycles_each", "Cycles for each"), Message("proof_plan.specimens_column", "Specimens")],
            rows,
        )
        sections.append(
            Section(
                Message("section.run_longer", "Fewer specimens, run longer"), [text], tables=[table], prominent=True
            )
        )
    summary = Summary(
        Plural(
            "proof_plan.headline",
            "{n} specimen must reach {cycles} cycles at the required level, with no failure, to show with "
            "{confidence} confidence that at most {share} break.",
            "{n} specimens must reach {cycles} cycles at the required level, with no failure, to show with "
            "{confidence} confidence that at most {share} break.",
            least.specimens,
            cycles=exact(required_cycles),
            confidence=percent(confidence),
            share=percent(probability),
        ),
        Message("proof_plan.detail", "It follows from the binomial distribution, and assumes nothing about the lives."),
        [
            Fact(Message("proof_plan.no_failure", "With no failure"), _specimens(least.specimens)),
            Fact(Message("proof_plan.one_failure", "With one allowed"), _specimens(plans[1].specimens)),
        ],
        [_chart(plans, probability)],
        sections,
        [
            Message(
                "proof_plan.no_margin",
                "A proof test says nothing of the margin. Tests to failure give that, often with fewer specimens.",
            )
        ],
    )
    aim = {"probability": probability, "confidence": confidence}
    return Answer(plain({**plain(least), "aim": aim, "with_failures": plans[1:], "run_longer": longer}), summary)


def _specimens(n: int) -> str:
    return Plural("proof_plan.specimens", "{n} specimen", "{n} specimens", n)


def _chart(plans: list[ProofTest], probability: float) -> Chart:
    shares = [min(1.5 * probability, 1) * step / 40 for step in range(41)]
    series = [
        Series(
            "dashed" if plan.failures else "line",
            Joined(
                ", ",
                [
                    _specimens(plan.specimens),
                    Plural("proof_plan.failures_allowed", "{n} failure allowed", "{n} failures allowed", plan.failures),
                ],
            ),
            [100 * share for share in shares],
            [100 * passing_chance(plan, share) for share in shares],
            group=plan.failures,
        )
        for plan in plans
    ]
    description = Message(
        "proof_plan.chart_description", "The chance that each test is passed, against the share that truly breaks."
    )
    x, y = (
        Axis(Message("proof_plan.share_axis", "Share that truly breaks (%)")),
        Axis(Message("proof_plan.chance_axis", "Chance to pass (%)"), limits=(0, 100)),
    )
    return Chart("passing", Message("proof_plan.chart", "The chance to pass"), description, x, y, series)

"""The smallest proof test of a requirement: with no failure, with a few, or with fewer specimens that run longer."""

from analysis.plain import plain
from analysis.requirements import ProofTest, Requirement, proof_test
from analysis.requirements.proof import passing_chance
from analysis.wording import count, exact, percent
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
        ["Failures allowed", "Specimens", f"Chance to pass if truly {percent(good)} break"],
        [[str(plan.failures), exact(plan.specimens), percent(passing_chance(plan, good), 2)] for plan in plans],
    )
    text = "Choose one row before testing. A larger test passes good specimens more often."
    sections = [Section("With failures allowed", [text], tables=[by_failures], prominent=True)]
    if longer:
        rows = [[exact(round(plan.cycles)), exact(plan.specimens)] for plan in longer]
        text = (
            f"None may break. This holds only if the scatter of lg N is at most {exact(assumed_sd_lg or 0)}, with "
            "lognormal or Weibull lives, and no fatigue limit lies near."
        )
        table = Table("", ["Cycles for each", "Specimens"], rows)
        sections.append(Section("Fewer specimens, run longer", [text], tables=[table], prominent=True))
    summary = Summary(
        f"{count(least.specimens, 'specimen')} must reach {exact(required_cycles)} cycles at the required stress, with "
        f"no failure, to show with {percent(confidence)} confidence that at most {percent(probability)} break.",
        "It follows from the binomial distribution, and assumes nothing about the lives.",
        [
            Fact("With no failure", count(least.specimens, "specimen")),
            Fact("With one allowed", count(plans[1].specimens, "specimen")),
        ],
        [_chart(plans, probability)],
        sections,
        ["A proof test says nothing of the margin. Tests to failure give that, often with fewer specimens."],
    )
    aim = {"probability": probability, "confidence": confidence}
    return Answer(plain({**plain(least), "aim": aim, "with_failures": plans[1:], "run_longer": longer}), summary)


def _chart(plans: list[ProofTest], probability: float) -> Chart:
    shares = [min(1.5 * probability, 1) * step / 40 for step in range(41)]
    series = [
        Series(
            "dashed" if plan.failures else "line",
            f"{count(plan.specimens, 'specimen')}, {count(plan.failures, 'failure')} allowed",
            [100 * share for share in shares],
            [100 * passing_chance(plan, share) for share in shares],
            group=plan.failures,
        )
        for plan in plans
    ]
    description = "The chance that each test is passed, against the share that truly breaks."
    x, y = Axis("Share that truly breaks (%)"), Axis("Chance to pass (%)", limits=(0, 100))
    return Chart("passing", "The chance to pass", description, x, y, series)

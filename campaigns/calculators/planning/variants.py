"""How many specimens of each variant will show a gain."""

from dataclasses import asdict, dataclass

from analysis.messages import Message, Plural
from analysis.variants.planning import WORTH, chance_to_show, specimens_to_show
from analysis.wording import exact, percent
from campaigns.presentation import Answer, Axis, Chart, Fact, Series, Summary

DESIGNS = {
    "curve": Message("variant_plan.curve", "S-N series, read at the end of its lives"),
    "staircase": Message("variant_plan.staircase", "Staircase"),
    "level": Message("variant_plan.level", "Lives at one level"),
}


@dataclass(frozen=True)
class VariantSizes:
    """Specimens of each variant, by how they are tested."""

    curve: int
    staircase: int
    level: int


def variants_answer(
    *, gain: float, variation: float, variants: int = 2, confidence: float = 0.9, power: float = 0.8
) -> Answer:
    sizes = {d: specimens_to_show(gain, variation, variants, confidence, power, design=d) for d in WORTH}
    counts = list(range(2, 2 * max(sizes.values()) + 1, 1 + max(sizes.values()) // 30))
    series = [
        Series(
            "line",
            label,
            counts,
            [100 * chance_to_show(n, gain, variation, variants, confidence, design=design) for n in counts],
            group=group,
        )
        for group, (design, label) in enumerate(DESIGNS.items())
    ]
    chart = Chart(
        "chance-to-show",
        Message("variant_plan.chart", "The chance to show the gain"),
        Message(
            "variant_plan.chart_description", "The chance to show the gain, against the specimens of each variant."
        ),
        Axis(Message("variant_plan.each", "Specimens of each variant"), "integer"),
        Axis(Message("variant_plan.chance", "Chance (%)"), limits=(0, 102)),
        series,
    )
    summary = Summary(
        Plural(
            "variant_plan.headline",
            "An S-N series of {n} specimen for each variant has a chance of {power} to show a gain of {gain}.",
            "An S-N series of {n} specimens for each variant has a chance of {power} to show a gain of {gain}.",
            sizes["curve"],
            power=percent(power),
            gain=percent(gain),
        ),
        Message(
            "variant_plan.detail",
            "A gain is shown when the ranking tells the variant from the reference, with {confidence} confidence. "
            "One level needs the fewest specimens, but gives a ratio of lives at that level and no strength.",
            confidence=percent(confidence),
        ),
        [
            Fact(
                label,
                exact(sizes[design]),
                Message("variant_plan.in_all", "{total} in all", total=exact(sizes[design] * variants)),
            )
            for design, label in DESIGNS.items()
        ],
        [chart],
        caveats=[
            Message(
                "variant_plan.scatter_matters",
                "The numbers grow with the square of the scatter, so take a cautious guess of it.",
            )
        ],
    )
    return Answer(asdict(VariantSizes(**sizes)), summary)

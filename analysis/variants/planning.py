"""How many specimens of each variant will show a gain in strength.

It is the power of Student's test for one variant against the reference, with the scatter pooled over all variants
and the risk shared among all pairs (Šidák), which is a little stricter than the ranking is.
"""

import math
from bisect import bisect_left

from scipy.special import nctdtr, stdtrit

from analysis.errors import InputError, ShareError, require_positive, require_probability, require_safe_confidence
from analysis.messages import Message
from analysis.variants.fitted import require_count

FEWEST, MOST_PLANNED = 5, 5000
WORTH = {"level": 1.0, "curve": 1 / 3, "staircase": 1 / 4}
"""What one specimen tells of the median, where one that breaks at the asked life tells 1.

These are round figures, checked by simulation on a straight curve."""


def chance_to_show(
    specimens: int, gain: float, variation: float, variants: int, confidence: float, *, design: str
) -> float:
    """`variation` is the deviation of the strength, as a share of it."""
    worth = specimens * WORTH[design]
    freedom = variants * (specimens - 1)
    signal = math.log1p(gain) / math.sqrt(math.log1p(variation**2)) * math.sqrt(worth / 2)
    each = confidence ** (1 / math.comb(variants, 2))
    missed = nctdtr(freedom, signal, stdtrit(freedom, (1 + each) / 2))
    return 1.0 if math.isnan(missed) else float(1 - missed)


def specimens_to_show(
    gain: float, variation: float, variants: int, confidence: float, power: float, *, design: str
) -> int:
    require_positive(gain=gain, variation=variation)
    require_probability(confidence=confidence, power=power)
    require_safe_confidence(confidence)
    require_count(variants)
    if max(gain, variation) > 2:
        words = Message("variants.as_shares", "Give the gain and the scatter as shares, such as 0.1 for 10 %.")
        raise ShareError(words, field="gain" if gain > 2 else "variation", most=2)
    sizes = range(FEWEST, MOST_PLANNED + 1)
    place = bisect_left(
        sizes, power, key=lambda n: chance_to_show(n, gain, variation, variants, confidence, design=design)
    )
    if place == len(sizes):
        words = Message(
            "variants.gain_too_small",
            "So small a gain would take more than {most} specimens of each variant. Ask for a larger one.",
            most=MOST_PLANNED,
        )
        raise InputError(words, field="gain")
    return sizes[place]

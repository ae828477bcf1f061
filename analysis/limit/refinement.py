"""One campaign's strength, checked against a finer grid, and taken from that where the usual one is too coarse."""

import math
from collections.abc import Callable

from analysis.limit.batch import StrengthBatch
from analysis.precision import AIMED_ERROR, error_against

FINEST = 2


def refined(estimate: Callable[..., StrengthBatch], tests: int, *, log_scale: bool) -> tuple[StrengthBatch, float]:
    """`estimate` takes a `fineness`, and gives a batch of one. With the answer comes its numerical error."""
    found, error = estimate(fineness=0), 1.0
    if math.isnan(found.stress[0]):
        return found, error
    # Even if each test showed its specimen's strength, their mean would be twice as unsure as this.
    least_gap = found.sd[0] * (found.median[0] if log_scale else 1) / math.sqrt(tests) / 2
    for fineness in range(1, FINEST + 1):
        finer = estimate(fineness=fineness)
        before, after = ((it.stress[0], it.lower_bound[0]) for it in (found, finer))
        error = error_against(before, after, least_gap)
        if error < AIMED_ERROR or math.isnan(finer.stress[0]):
            break
        found = finer
    return found, error

"""The fewest specimens with which a method comes close enough to the truth in nine campaigns of ten.

It is a search by rehearsal. Errors fall about with the root of the number of specimens, which tells what to try next.
"""

import math
from collections.abc import Callable

from analysis.planning.rehearsal import Score
from analysis.procedures import Procedure

SIZES = (3, 4, 5, 6, 8, 10, 12, 15, 18, 21, 25, 30, 35, 40, 45, 50, 60, 70, 80, 90, 100, 120, 140, 170, 200)
ENOUGH_TRIES = 6
"""After so many, a size that will do is taken."""


def fewest_specimens(
    procedure: type[Procedure], tried: Callable[[int], Score], within: float, confidence: float, least: int = 0
) -> tuple[int, Score]:
    """The smallest size that was tried and will do, or else the one that came closest.

    `tried` rehearses the plan of one size. No plan has under half the method's usual specimens: its answer would be
    mostly the guess.
    """
    smallest = max(procedure.usual_specimens / 2, least)
    untried = [size for size in SIZES if smallest <= size <= procedure.most_proposed]
    scores: dict[int, Score] = {}
    size = max(procedure.usual_specimens, least)
    while True:
        score = scores[size] = tried(size)
        enough = score.will_do(within, confidence)
        good = [size for size, own in scores.items() if own.will_do(within, confidence)]
        untried = [other for other in untried if (other < size if enough else other > size)]
        needed = size * (score.within / within) ** 2 if score.within else 2 * size
        if not score.is_sound(confidence):
            needed = max(needed, 2 * size)
        if not untried or (len(scores) >= ENOUGH_TRIES if good else needed > 2 * procedure.most_proposed):
            break
        size = next((other for other in untried if other >= needed), untried[-1])
    best = min(good) if good else min(scores, key=lambda size: scores[size].within or math.inf)
    return best, scores[best]

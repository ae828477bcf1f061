"""What an S-N curve needs of its data."""

import numpy as np

from analysis.errors import NotEstimable
from analysis.kernel.families import Floats
from analysis.kernel.lives import Lives
from analysis.messages import Message, Plural
from analysis.observations import WIDEST_RANGE

LEAST_SPAN = 1.01
"""Stresses closer than this ratio are one level as far as a slope is concerned: no rig sets its load better."""

NO_SCATTER = Message(
    "line.no_scatter", "The failures lie exactly on one line, so their scatter is unknown. Repeat a level."
)
NOT_FALLING = Message(
    "line.not_falling",
    "Life does not fall as the load rises, so the curve gives no strength. Check the table, and "
    "test at levels that lie further apart.",
)
TOO_FAR = Message("line.too_far", "The curve reaches that value only far outside the tested range. Test nearer to it.")
TOO_VAGUE = Message(
    "line.too_vague",
    "This method needs a count for each life, and a crack was seen after a long gap. See the censored fit.",
)


def require_counts(lives: Lives) -> None:
    """For the methods that take a life between two counts at their geometric mean."""
    if (lives.width > np.log10(WIDEST_RANGE)).any():
        raise NotEstimable(TOO_VAGUE)


def require_line(lives: Lives, least_failures: int = 3) -> None:
    """Refuse unless the failures can fix a line and its scatter."""
    levels = lives.level[lives.failed]
    if not len(lives):
        raise NotEstimable(
            Message("line.no_results", "There are no results yet. Start at a level that should break the specimen.")
        )
    if not len(levels):
        raise NotEstimable(
            Message("line.no_failure", "No specimen has broken, so no life is known. Test at a higher level.")
        )
    stresses = lives.stress[lives.failed]
    if len(levels) > 1 and (levels[-1] < LEAST_SPAN * levels[0] or np.ptp(stresses) == 0):
        raise NotEstimable(
            Message(
                "line.one_level",
                "All failures are at one level, so the slope is unknown. Test at a higher level.",
            )
        )
    if len(levels) < least_failures:
        raise NotEstimable(
            Plural(
                "line.too_few_failures",
                "This curve and its scatter need at least {least_failures} failures on 2 levels or more; so far "
                "{n} specimen broke. Test more at levels that break them.",
                "This curve and its scatter need at least {least_failures} failures on 2 levels or more; so far "
                "{n} specimens broke. Test more at levels that break them.",
                len(levels),
                least_failures=least_failures,
            )
        )


def level_count(levels: Floats, span: float = LEAST_SPAN) -> int:
    """How many of the sorted levels can be picked so that each is at least `span` times the one before."""
    found, place = 0, 0
    while place < len(levels):
        found, place = found + 1, int(np.searchsorted(levels, levels[place] * span))
    return found

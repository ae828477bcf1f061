"""A quick look at whether a new life fits the earlier ones. It catches a slipped digit before it is saved."""

from collections.abc import Iterable

import numpy as np

from analysis.observations import Observation

FAR_OFF = 10
"""A life this many times longer or shorter than expected is worth a second look."""

_SAME_LEVEL = 0.01
_REACH = 0.15


def typical_life(observations: Iterable[Observation], stress: float | None) -> float | None:
    """The life that earlier failures suggest at this stress, or None where they are too few or too far away.

    It is the median of the failures at the same level, and otherwise read off their least-squares line.
    """
    failures = [o for o in observations if o.failed and o.cycles and o.stress]
    if stress is None or len(failures) < 3:
        return None
    x = np.log([o.stress for o in failures if o.stress]) - np.log(stress)
    y = np.log([o.cycles for o in failures if o.cycles])
    same_level = np.abs(x) <= _SAME_LEVEL
    if same_level.sum() >= 3:
        return float(np.exp(np.median(y[same_level])))
    reach = min(_REACH, 2 * np.ptp(x))
    if np.ptp(x) <= _SAME_LEVEL or not x.min() - reach <= 0 <= x.max() + reach:
        return None
    slope, at_stress = np.polyfit(x, y, 1)
    return float(np.exp(at_stress if slope < 0 else np.median(y)))

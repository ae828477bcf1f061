"""How far the numbers of a sampled or gridded posterior may be off.

A numerical error is what the calculation, and not the data, leaves open in an estimate or its lower bound. It is
a share of the gap between the two, and is at most 1, which says that the numbers mean nothing.
"""

from analysis.errors import NotEstimable
from analysis.messages import Message

AIMED_ERROR = 0.03
"""A calculation is refined until it gets under this."""
LARGEST_ERROR = 0.1
"""Above this, nothing is decided by its numbers."""

NOT_CONVERGED = Message(
    "precision.not_converged",
    "The calculation did not converge on these results, so its estimate and bound cannot be relied on. Test more "
    "specimens, or ask for a less extreme probability or confidence.",
)


def require_converged(numerical_error: float) -> None:
    if numerical_error > LARGEST_ERROR:
        raise NotEstimable(NOT_CONVERGED)


def error_against(found: tuple[float, float], finer: tuple[float, float], least_gap: float) -> float:
    """Each is an estimate and its lower bound. `least_gap` stands in where a bound of little confidence leaves none."""
    off = max(abs(found[0] - finer[0]), abs(found[1] - finer[1])) / max(finer[0] - finer[1], least_gap)
    return float(off) if off < 1 else 1.0  # NaN too

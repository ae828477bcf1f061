"""The mathematics of fatigue testing, on numpy and scipy alone: no Django, files or clock."""

from analysis import moved  # noqa: F401 - importing it forwards the names of earlier releases
from analysis.errors import InputError, NotEstimable, Refusal
from analysis.observations import Observation, Outcome
from analysis.version import __version__

__all__ = ["InputError", "NotEstimable", "Observation", "Outcome", "Refusal", "__version__"]

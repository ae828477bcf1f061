"""Planning before the first test: sample sizes, what notched bars save, and rehearsals of whole campaigns."""

from analysis.planning.notches import NotchSaving, notch_saving, time_ratio
from analysis.planning.rates import Effort, Rates
from analysis.planning.sample_size import Precision, SampleSizes, precision, sample_sizes

__all__ = [
    "Effort",
    "NotchSaving",
    "Precision",
    "Rates",
    "SampleSizes",
    "notch_saving",
    "precision",
    "sample_sizes",
    "time_ratio",
]

"""Planning before the first test: sample sizes, what notched bars save, and rehearsals of whole campaigns."""

from analysis.planning.estimators import Aim
from analysis.planning.notches import NotchSaving, notch_saving, time_ratio
from analysis.planning.proposals import propose
from analysis.planning.rates import Effort, Rates
from analysis.planning.rehearsal import Rehearsal, rehearse
from analysis.planning.sample_size import Precision, SampleSizes, precision, sample_sizes
from analysis.simulation.material import AssumedMaterial

__all__ = [
    "Aim",
    "AssumedMaterial",
    "Effort",
    "NotchSaving",
    "Precision",
    "Rates",
    "Rehearsal",
    "SampleSizes",
    "notch_saving",
    "precision",
    "propose",
    "rehearse",
    "sample_sizes",
    "time_ratio",
]

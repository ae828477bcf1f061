"""The acceptance data, which belongs to others and is read in place from a folder beside the checkout."""

import csv
from pathlib import Path

import pytest

from analysis import Observation, Outcome

SHARED = Path(__file__).resolve().parents[3] / "shared"

needs_cases = pytest.mark.skipif(not (SHARED / "cases").is_dir(), reason="the acceptance data is not on this machine")


def case_observations(name):
    """A clean table of the acceptance data, by its file's stem."""
    with (SHARED / "cases" / "data" / f"{name}.csv").open(encoding="utf-8") as file:
        return [
            Observation(
                stress=float(row["stress"]) if row["stress"] else None,
                cycles=float(row["cycles"]) if row["cycles"] else None,
                outcome=Outcome(row["outcome"]),
                specimen=row["specimen"],
            )
            for row in csv.DictReader(file)
        ]

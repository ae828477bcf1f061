"""numpy's and pandas' numbers, at the places where they differ from Python's: types, repr, truth and labels."""

import numpy as np
import pytest

from analysis import Observation
from analysis.loading import nearest_setting
from analysis.parts import notch_equivalence
from analysis.procedures.full_gear import allocate

pd = pytest.importorskip("pandas")


def test_an_observation_holds_pythons_numbers():
    found = Observation(np.float32(194.3), pd.NA, np.str_("runout"), np.int8(2), retested=np.False_)
    assert repr(found) == repr(Observation(194.3, None, "runout", 2))


def test_counts_and_resolutions():
    assert allocate(np.int64(60), np.int64(5), weighted=True) == (15, 12, 6, 12, 15)
    assert nearest_setting(np.float64(8.52), np.float64(0.1)) == 8.5


def test_a_series_is_read_by_position():
    alphas, betas = pd.Series([1.9449, 1.9461], index=[7, 8]), np.array([1.8174, 1.8184])
    assert notch_equivalence(alphas=alphas, betas=betas) == notch_equivalence(
        alphas=(1.9449, 1.9461), betas=(1.8174, 1.8184)
    )

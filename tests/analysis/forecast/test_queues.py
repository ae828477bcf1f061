"""Small labs whose ends are worked out by hand. A rig makes one cycle an hour, and people are in from 8 to 16."""

import math

import numpy as np
import pytest

from analysis.forecast.lives import Remaining
from analysis.forecast.queues import Hold, Machine, Queue, Simulation, Workshop

SHIFTS = [(24 * day + 8, 24 * day + 16) for day in range(10)]


@pytest.mark.parametrize(
    ("machine", "lives", "in_turn_from", "end"),
    [
        (Machine(1), [2, 2], 0, 14),
        (Machine(1), [10, 2], 0, 35),  # The first ends at 19, and waits for the morning.
        (Machine(1, stations=2), [2, 4], 2, 13),
        (Machine(1, stations=2), [2, 4], 0, 16 + 16),
        (Machine(1, holds=[Hold(0, 10)]), [2], 0, 13),
        (Machine(1, holds=[Hold(10, 12)]), [2], 0, 13),  # It stands still for two hours.
        (Machine(1, holds=[Hold(0, 100, owner=7)]), [2], 0, 11),
        (Machine(1), [1000], 0, math.inf),
    ],
)
def test_a_campaign_ends_when_its_last_result_is_logged(machine, lives, in_turn_from, end):
    queue = Queue(7, [1], Remaining(np.array([lives], dtype=float), in_turn_from))
    assert Simulation(Workshop({1: machine}, SHIFTS), [queue]).run(0) == [end]

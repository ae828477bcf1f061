"""How long a plan would take alone on a rig. It is the week's forecast, asked about a campaign that is not made yet."""

import math
from dataclasses import replace

import numpy as np
from django.db.models import Max

from analysis import InputError, NotEstimable
from analysis.forecast.lives import remaining_tests
from analysis.forecast.queues import Machine, Queue, Simulation, reached_by
from analysis.planning import Rates
from analysis.procedures import Procedure
from campaigns.calculators.planning.outcomes import Duration
from campaigns.models import Campaign
from campaigns.workflow.week.forecast import FUTURES, _Lab


def duration_alone(plan: Procedure, *, rig: int | None, rates: Rates, notches: int) -> Duration | None:
    """From now, around the rig's bookings. None where the forecast can tell no end."""
    workshop = _Lab().workshop
    own = workshop.machines.get(rig or 0, Machine(0))
    stations = max(own.stations, plan.most_open or 1)
    machine = replace(own, cycles_per_hour=rates.cycles_per_hour, stations=stations)
    # The forecast draws a campaign's futures by its id, so the next campaign gets the very ones that are quoted.
    key = (Campaign.objects.aggregate(last=Max("pk"))["last"] or 0) + 1
    try:
        tests = remaining_tests(plan, [], notches=notches, futures=FUTURES, rng=np.random.default_rng(key))
    except (InputError, NotEstimable):
        return None
    alone = replace(workshop, machines={0: machine}, handling_hours=rates.handling_hours)
    ends = Simulation(alone, [Queue(key, [0], tests)]).ends()
    likely, safe = (float(reached_by(ends, share)[0]) / 24 for share in (0.5, 0.9))
    return Duration(likely, safe, float(np.nansum(tests.cycles)) / FUTURES) if math.isfinite(safe) else None

"""How long a plan would take alone on a rig. It is the week's forecast, asked about a campaign that is not made yet."""

import math
from dataclasses import replace

import numpy as np
from django.db.models import Max

from analysis import InputError, NotEstimable
from analysis.forecast.lives import remaining_tests
from analysis.forecast.queues import Machine, Queue, Simulation
from analysis.planning import AssumedMaterial, Rates
from analysis.procedures import Procedure
from campaigns.calculators.planning.outcomes import Duration
from campaigns.models import Campaign
from campaigns.workflow.week.lab import FUTURES, Lab, likely_and_safe


def duration_alone(plan: Procedure, *, rig: int | None, rates: Rates, material: AssumedMaterial) -> Duration | None:
    """From now, around the rig's bookings. None where the forecast can tell no end.

    A rig that is barred for good, as by a calibration that lapses, is taken to be put right in time.
    """
    workshop = Lab().workshop
    own = workshop.machines.get(rig or 0, Machine(0))
    stops_at = own.barred.start if own.barred and math.isinf(own.barred.end) else math.inf
    machine = replace(
        own,
        cycles_per_hour=rates.cycles_per_hour,
        stations=max(own.stations, plan.most_open or 1),
        barred=own.barred if math.isinf(stops_at) else None,
    )
    # The forecast draws a campaign's futures by its id, so the next campaign gets the very ones that are quoted.
    key = (Campaign.objects.aggregate(last=Max("pk"))["last"] or 0) + 1
    rng = np.random.default_rng(key)
    try:
        tests = remaining_tests(plan, [], notches=material.notches, rehearsed=material, futures=FUTURES, rng=rng)
    except (InputError, NotEstimable):
        return None
    alone = replace(workshop, machines={0: machine}, handling_hours=rates.handling_hours)
    likely, safe = likely_and_safe(Simulation(alone, [Queue(key, [0], tests)]).ends()[:, 0])
    if math.isinf(safe):
        return None
    return Duration(likely / 24, safe / 24, float(np.nansum(tests.cycles)) / FUTURES, rig_stops=stops_at < safe)

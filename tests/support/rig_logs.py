"""Simulated logs, whose true count and loads are the arguments that made them."""

import math
import random

from django.core.files.base import ContentFile

from campaigns.models import LogReading
from campaigns.workflow.riglogs import setup
from campaigns.workflow.riglogs.confirming import confirm_log
from campaigns.workflow.riglogs.proposals import propose
from campaigns.workflow.riglogs.receiving import drop_log
from campaigns.workflow.services.result_rules import Entry

TRENDS = (
    "Total Cycles,Elapsed Cycles,Step,PC:Cycle Start Time (s),"
    '"Load(8800 (0,1):Load):Maximum (kN)","Load(8800 (0,1):Load):Minimum (kN)"\n'
)
OTHER = "Zeit [s];Lastwechsel;Oberlast [N];Unterlast [N]\n"


def rows(last, high=30, low=-30, *, broken=True, first=1, every=100, hz=100, seed=1):
    """Cycle, time, maximum and minimum. A `broken` specimen has lost its load in the last cycle."""
    chance = random.Random(f"{seed} {last} {high}")
    for cycle in sorted({*range(first, first + 10), *range(first + every - 1, last, every), last}):
        share = 0.01 if broken and cycle == last else 1
        yield cycle, cycle / hz, *(share * load + chance.gauss(0, 0.01) for load in (high, low))


def trends(*args, **options):
    lines = (f"{n},{n},1,{time:.3f},{high:.4f},{low:.4f}\n" for n, time, high, low in rows(*args, **options))
    return (TRENDS + "".join(lines)).encode()


def programme(*steps, every=1, numbered=True):
    """Trends of steps, each a list of (cycles, maximum, minimum). The first and last cycle of each are logged."""
    lines, count, chance = [], 0, random.Random(1)
    for number, step in enumerate(steps, 1):
        for cycles, *loads in step:
            for n in sorted({count + 1, *range(count + every, count + cycles, every), count + cycles}):
                high, low = (load + chance.gauss(0, 0.002) for load in loads)
                lines.append(f"{n},{n},{number if numbered else 1},{n / 10},{high:.4f},{low:.4f}\n")
            count += cycles
    return (TRENDS + "".join(lines)).encode()


def other_machine(*args, **options):
    lines = (f"{time:.2f};{n};{1000 * high:.1f};{1000 * low:.1f}\n" for n, time, high, low in rows(*args, **options))
    return (OTHER + "".join(lines).replace(".", ",")).encode()


def samples(cycles, mean=11, amplitude=9, *, first=1, hz=10, each=20):
    """Cycle, time and load of a sine wave. Its samples include the peaks."""
    for cycle in range(first, first + cycles):
        for at in range(each):
            yield (
                cycle,
                (cycle + at / each) / hz,
                mean + amplitude * math.sin(2 * math.pi * at / each) + cycle % 3 / 1e3,
            )


def drop(lab, run, content, name="test.steps.trends.csv"):
    return drop_log(actor=lab.operator, run=run, file=ContentFile(content, name))


def confirm(lab, incoming, **typed):
    entry = Entry(**propose(incoming).values | typed)
    return LogReading.objects.get(result=confirm_log(actor=lab.operator, incoming=incoming, entry=entry)[0])


def log_records(lab):
    """One record of each kind, in a campaign of their own."""
    campaign = lab.campaign(stock=2)
    run = lab.start(campaign)
    setup.set_tolerance(actor=lab.manager, rig=run.rig, tolerance_percent=2)
    return {
        "reading": confirm(lab, drop(lab, run, trends(2000))),
        "log": drop(lab, lab.start(campaign), trends(3000)),
        "rig_token": setup.issue_rig_token(actor=lab.manager, rig=run.rig)[0],
    }

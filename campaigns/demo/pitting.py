"""The demo's pitting test, on a gear rig of its own. Its last pair is still running."""

from dataclasses import replace
from datetime import timedelta
from typing import Any

from campaigns.base import clock
from campaigns.demo.bench import Bench, Truth
from campaigns.demo.campaigns import GEARS, begin
from campaigns.demo.lab import DAYS_OLD, Lab
from campaigns.models import Run
from campaigns.workflow.queries.flanks import next_inspection
from campaigns.workflow.riglogs.confirming import inspect_flanks
from campaigns.workflow.services import rigs

FLANKS = replace(GEARS, truth=Truth(1520, 50, slope=10, knee_cycles=1.2e7, sd_lg=0.18), rigs=("flanks",))
HERTZ = 100


def run_pitting_test(lab: Lab) -> None:
    with clock.fixed_at(clock.now() - timedelta(days=DAYS_OLD)):
        manager, today = lab.people["manager"], clock.today()
        rig = lab.rigs["flanks"] = rigs.register_rig(
            actor=manager, name="Gear rig 2", kind="gear", unit="Nm", capacity=1200, resolution=1, frequency_hz=HERTZ
        )
        due_on = today + timedelta(days=2 * 365)
        certificate: dict[str, Any] = {"certificate": "SIMULATED-FLANKS", "uncertainty_percent": 0.5}
        rigs.record_calibration(actor=manager, rig=rig, calibrated_on=today, due_on=due_on, **certificate)
    plan = {"levels": [1725, 1875], "counts": [3, 3], "first": 1500, "step": 50, "staircase_specimens": 10}
    plan |= {"early_inspections": [1e6, 2e6, 3e6, 5e6], "inspection_interval": 1e7}
    bench = begin(lab, "PITTING", "pitting", "Endurance limit of the flanks", plan, FLANKS, days_ago=57)
    _test(bench, tooth_breaks_at=684_000)
    for _ in range(15):
        _test(bench)
    bench.time = max(bench.time, clock.now() - timedelta(hours=3))
    bench.start()


def _test(bench: Bench, tooth_breaks_at: int | None = None) -> None:
    """Pits show late, and spread with the fourth power of the cycles."""
    run, before = bench.start(), 0
    life = bench.truth.life(run.stress or 0, bench.chance)
    while due := next_inspection(Run.objects.get(pk=run.pk)):
        cycles = min(due.cycles, tooth_breaks_at or due.cycles)
        tooth = round(min(4 * (cycles / life) ** 4, 12 + 10 * bench.chance.random()), 1) if cycles > life / 2 else 0
        with bench.after(timedelta(seconds=(cycles - before) / HERTZ, minutes=30)):
            shares = {"tooth_pitting_percent": tooth, "pitting_percent": round(tooth / 12, 2)}
            inspect_flanks(
                actor=bench.operator, run=run, cycles=cycles, tooth_broke=cycles == tooth_breaks_at, **shares
            )
        before = cycles

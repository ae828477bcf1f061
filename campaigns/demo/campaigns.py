"""The demo's campaigns: one of each kind, some finished and some under way, with the mishaps of real testing."""

from dataclasses import replace
from datetime import timedelta
from typing import Any

from campaigns import clock
from campaigns.demo.bench import Bench, Truth
from campaigns.demo.lab import Lab
from campaigns.services.campaigns import change_plan, plan_campaign, start_campaign
from campaigns.services.result_rules import Entry
from campaigns.services.results import correct_result
from campaigns.services.specimens import numbered_codes, register_specimens

SMOOTH = Truth(limit=440, limit_sd=18)
PEENED = Truth(limit=490, limit_sd=20)
NOTCHED = Truth(limit=245, limit_sd=11, slope=6, sd_lg=0.18)
GEAR = Truth(limit=690, limit_sd=105, slope=7, knee_cycles=6e5, sd_lg=0.14)
TENSILE = Truth(limit=1005, limit_sd=16)


def run_campaigns(lab: Lab) -> None:
    _gear_methods(lab)
    _finished_bars(lab)
    _under_way(lab)


def _gear_methods(lab: Lab) -> None:
    gears = {"material": "gear", "designs": ["gear"], "rigs": ["gear"], "conditions": "Oil spray, 60 °C"}
    title, plan = "Tooth-root strength, first look", {"tensile_strength": 1600}
    _begin(lab, "GEAR-STANDARD", "gear-standard", title, plan, replace(GEAR, limit_sd=20), 70, 17, **gears).finish()

    levels = {"levels": [550, 700, 850, 1000, 1150], "counts": [15, 12, 6, 12, 15]}
    bench = _begin(lab, "GEAR-FULL", "gear-full", "σ_Flim for the gearbox design", levels, GEAR, 60, 64, **gears)
    bench.test(19)
    bench.log(bench.start(), Entry(outcome="failure", cycles=412_000, pitting_percent=3.5, tooth_pitting_percent=6))
    bench.finish()


def _finished_bars(lab: Lab) -> None:
    plan: dict[str, Any] = {"specimens": 10}
    _begin(lab, "STATIC", "static", "Tensile strength of the heat", plan, TENSILE, 66, 10, rigs=["tensile"]).finish()

    plan = {"levels": [520, 580, 640], "counts": [4, 4, 4], "first": 450, "step": 20, "staircase_specimens": 15}
    _begin(lab, "CURVE", "combined", "Whole S-N curve, as machined", plan, SMOOTH, 62, 28).finish()

    bars = {"designs": ["2v", "1v"], "rigs": ["bending"]}
    _begin(lab, "LIFE-2V", "life", "1V and 2V bars", {"stress": 320, "specimens": 20}, NOTCHED, 40, 11, **bars).finish()

    plan = {"levels": [490, 560, 630, 700], "counts": [5, 5, 5, 5]}
    where = {"material": "peened", "rigs": ["resonance", "second"]}
    bench = _begin(lab, "SN", "sn", "S-N curve, shot-peened", plan, PEENED, 38, 26, **where)
    bench.test(4)
    run = bench.start()
    true = bench.outcome(run)
    slipped = bench.log(run, replace(true, cycles=(true.cycles or 0) // 10))
    with bench.after():
        correct_result(actor=bench.operator, result=slipped, entry=true, reason="A digit was dropped from the counter.")
    bench.log(bench.start(above_advice=10, reason="The rig resonates badly at the advised load."))
    bench.finish()


def _under_way(lab: Lab) -> None:
    plan: dict[str, Any] = {"expected_limit": 470, "expected_sd": 24, "specimens": 15}
    where = {"material": "peened", "rigs": ["second"]}
    bench = _begin(lab, "ADAPTIVE", "adaptive", "10 % strength, shot-peened", plan, PEENED, 12, 18, **where)
    bench.test(11)
    bench.time = clock.now() - timedelta(hours=9)
    bench.start()

    plan = {"first": 460, "step": 20, "expected_sd": 20, "specimens": 20}
    bench = _begin(lab, "STAIRCASE", "staircase", "Fatigue limit, as machined", plan, SMOOTH, 13, 36)
    bench.test(5)
    bench.log(bench.start(), Entry(outcome="invalid", cycles=84_000, reason="It broke in the grip."))
    bench.test(7)
    with bench.after():
        plan, reason = {**plan, "specimens": 30}, "The customer asked for the scatter too."
        change_plan(actor=lab.people["manager"], campaign=bench.campaign, plan=plan, reason=reason)


def _begin(
    lab: Lab,
    name: str,
    kind: str,
    title: str,
    plan: dict[str, Any],
    truth: Truth,
    days_ago: int,
    specimens: int,
    *,
    material: str = "steel",
    designs: tuple[str, ...] | list[str] = ("smooth",),
    rigs: tuple[str, ...] | list[str] = ("resonance",),
    conditions: str = "Laboratory air, 22 °C",
) -> Bench:
    """Register a batch for a campaign, plan it and start it."""
    manager, start = lab.people["manager"], clock.now() - timedelta(days=days_ago)
    letters = "".join(word[0] for word in name.split("-")) if "-" in name else name[:2] + name[-1]
    with clock.fixed_at(start):
        for design in designs:
            codes = numbered_codes(f"{letters}-" if len(designs) == 1 else f"{design.upper()}-", specimens)
            stock = {"design": lab.designs[design], "material": lab.materials[material], "batch": name}
            register_specimens(actor=manager, codes=codes, **stock)  # type: ignore[arg-type]
        campaign = plan_campaign(
            actor=manager,
            code=f"DEMO-{name}",
            kind=kind,
            title=f"{title} (simulated)",
            plan=plan,
            material=lab.materials[material],
            design=lab.designs[designs[0]],
            second_design=lab.designs[designs[1]] if len(designs) > 1 else None,
            batch=name,
            rigs=[lab.rigs[rig] for rig in rigs],
            conditions=conditions,
            seed=days_ago,
        )
        campaign = start_campaign(actor=manager, campaign=campaign)
    return Bench(campaign, truth, lab.people["operator"], start, seed=days_ago)

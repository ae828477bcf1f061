"""The demo's campaigns: one of each kind, some finished and some under way, with the mishaps of real testing."""

from dataclasses import dataclass, replace
from datetime import timedelta
from typing import Any

from campaigns.base import clock
from campaigns.demo.bench import Bench, Truth
from campaigns.demo.lab import Lab
from campaigns.models import Campaign
from campaigns.tables.problems import column_letter
from campaigns.workflow.services.campaigns import change_plan, plan_campaign, start_campaign
from campaigns.workflow.services.result_rules import Entry
from campaigns.workflow.services.results import correct_result
from campaigns.workflow.services.specimens import numbered_codes, register_specimens


@dataclass(frozen=True)
class Subject:
    """What a campaign tests and where, by the keys of the demo lab, and how that really behaves."""

    truth: Truth
    material: str = "steel"
    designs: tuple[str, ...] = ("smooth",)
    rigs: tuple[str, ...] = ("resonance",)
    temperature_c: float = 22
    medium: str = "Laboratory air"


SMOOTH = Subject(Truth(limit=440, limit_sd=26))
PEENED = Subject(Truth(limit=490, limit_sd=20), "peened", rigs=("second",))
NOTCHED = Subject(Truth(limit=245, limit_sd=11, slope=6, sd_lg=0.18), designs=("2v", "1v"), rigs=("bending",))
TENSILE = Subject(Truth(limit=1005, limit_sd=16), rigs=("tensile",))
GEARS = Subject(Truth(690, 80, slope=9, knee_cycles=2e6, sd_lg=0.14), "gear", ("gear",), ("gear",), 60, "Oil spray")


def run_gear_tests(lab: Lab) -> None:
    plan: dict[str, Any] = {"tensile_strength": 1600}
    begin(lab, "GEAR-STANDARD", "gear-standard", "Tooth-root strength, first look", plan, GEARS, days_ago=70).finish()

    plan = {"levels": [550, 700, 850, 1000, 1150], "counts": [15, 12, 6, 12, 15]}
    bench = begin(lab, "GEAR-FULL", "gear-full", "Design strength for a gearbox", plan, GEARS, days_ago=60, stock=66)
    bench.test(19)
    bench.log(bench.start(), Entry(outcome="failure", cycles=412_000, pitting_percent=3.5, tooth_pitting_percent=6))
    bench.finish()


def run_bar_tests(lab: Lab) -> None:
    begin(lab, "STATIC", "static", "Tensile strength of the heat", {"specimens": 10}, TENSILE, days_ago=66).finish()

    plan: dict[str, Any] = {"levels": [520, 580, 640], "counts": [4, 4, 4]}
    plan |= {"first": 450, "step": 20, "staircase_specimens": 15}
    begin(
        lab, "CURVE", "combined", "S-N curve and staircase, as machined", plan, SMOOTH, days_ago=62, stock=30
    ).finish()

    plan = {"expected_limit": 450, "specimens": 15, "borrowed_from": ["DEMO-CURVE"]}
    on_two_rigs = replace(SMOOTH, rigs=("resonance", "second"))
    bench = begin(lab, "WHOLE-CURVE", "whole-curve", "A second batch, from 15", plan, on_two_rigs, days_ago=46)
    for _ in range(7):
        for run in (bench.start(), bench.start()):
            bench.log(run)
    bench.finish()

    begin(lab, "LIFE-2V", "life", "1V and 2V bars", {"stress": 320, "specimens": 20}, NOTCHED, days_ago=40).finish()

    plan = {"levels": [480, 520, 600, 700], "counts": [6, 6, 5, 5]}
    on_two_rigs = replace(PEENED, rigs=("resonance", "second"))
    bench = begin(lab, "SN", "sn", "S-N curve, shot-peened", plan, on_two_rigs, days_ago=38, stock=26)
    bench.test(4)
    run = bench.start()
    true = bench.outcome(run)
    slipped = bench.log(run, replace(true, cycles=(true.cycles or 0) // 10))
    with bench.after():
        correct_result(actor=bench.operator, result=slipped, entry=true, reason="A digit was dropped from the counter.")
    bench.log(bench.start(above_advice=10, reason="The rig resonates badly at the advised load."))
    bench.finish()


def begin_campaigns(lab: Lab) -> None:
    plan: dict[str, Any] = {"expected_limit": 470, "expected_sd": 24, "specimens": 15}
    bench = begin(lab, "ADAPTIVE", "adaptive", "10 % strength, shot-peened", plan, PEENED, days_ago=12)
    for _ in range(11):
        run = bench.start()
        bench.log(run, _with_origin(bench.outcome(run), run.number))
    bench.time = max(bench.time, clock.now() - timedelta(hours=9))
    bench.start()

    plan = {"first": 460, "step": 20, "expected_sd": 20, "specimens": 20}
    bench = begin(lab, "STAIRCASE", "staircase", "Fatigue limit, as machined", plan, SMOOTH, days_ago=14, stock=60)
    bench.test(5)
    bench.log(bench.start(), Entry(outcome="invalid", cycles=84_000, reason="It broke in the grip."))
    bench.test(7)
    with bench.after():
        plan, reason = {**plan, "specimens": 30}, "The customer asked for the scatter too."
        change_plan(actor=lab.people["manager"], campaign=bench.campaign, plan=plan, reason=reason)


def _with_origin(entry: Entry, number: int) -> Entry:
    """Under a peened surface, the late cracks start at inclusions."""
    if entry.outcome != "failure":
        return entry
    if (entry.cycles or 0) < 1_200_000:
        return replace(entry, origin="Surface")
    return replace(entry, origin="Inclusion", defect_size_um=20 + number, defect_depth_um=400 - 10 * number)


def begin(
    lab: Lab,
    name: str,
    kind: str,
    title: str,
    plan: dict[str, Any],
    subject: Subject,
    *,
    days_ago: int,
    stock: int = 18,
    **values: Any,
) -> Bench:
    """Register a batch for a campaign, plan it and start it."""
    manager, start = lab.people["manager"], clock.now() - timedelta(days=days_ago)
    material, designs = lab.materials[subject.material], [lab.designs[design] for design in subject.designs]
    batch = column_letter(Campaign.objects.count())
    with clock.fixed_at(start):
        for design in designs:
            codes = numbered_codes(f"{batch}-{design.kind.upper()}-" if len(designs) > 1 else f"{batch}-", stock)
            register_specimens(actor=manager, codes=codes, design=design, material=material, batch=batch)
        campaign = plan_campaign(
            actor=manager,
            code=f"DEMO-{name}",
            kind=kind,
            title=f"{title} (simulated)",
            plan=plan,
            material=material,
            design=designs[0],
            second_design=designs[1] if len(designs) > 1 else None,
            batch=batch,
            rigs=[lab.rigs[rig] for rig in subject.rigs],
            temperature_c=subject.temperature_c,
            medium=subject.medium,
            seed=days_ago,
            **values,
        )
        campaign = start_campaign(actor=manager, campaign=campaign)
    return Bench(campaign, subject.truth, lab.people["operator"], start, seed=days_ago)

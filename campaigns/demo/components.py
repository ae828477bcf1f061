"""The demo's tests that are no stress on a bar in tension: a control arm, a bolt, and a bar in torsion."""

from datetime import timedelta
from typing import Any

from campaigns.base import clock
from campaigns.demo.bench import Truth
from campaigns.demo.campaigns import Subject, begin
from campaigns.demo.lab import DAYS_OLD, Lab, add_rig
from campaigns.workflow.services.specimens import register_design

ARM = Subject(Truth(limit=9, limit_sd=0.4, slope=5, sd_lg=0.12), designs=("arm",), rigs=("component",))
BOLT = Subject(Truth(limit=4.2, limit_sd=0.3, slope=4), "hardened", ("bolt",), ("component",))
SHAFT = Subject(Truth(limit=270, limit_sd=12, slope=10), designs=("shaft",), rigs=("torsion",))

_DESIGNS: dict[str, dict[str, Any]] = {
    "arm": {"name": "Control arm", "kind": "component"},
    "bolt": {"name": "Bolt M12 × 80", "kind": "component"},
    "shaft": {"name": "Torsion bar, Ø 12 mm", "kind": "smooth", "loading": "torsion", "diameter": 12},
}


def run_component_tests(lab: Lab) -> None:
    manager = lab.people["manager"]
    with clock.fixed_at(clock.now() - timedelta(days=DAYS_OLD)):
        lab.designs.update({key: register_design(actor=manager, **values) for key, values in _DESIGNS.items()})
        lab.rigs["component"] = add_rig(manager, ("Component rig", "axial", "kN", 160, 0.05, 60, 1, None))
        lab.rigs["torsion"] = add_rig(manager, ("Torsion rig", "torsion", "Nm", 400, 0.1, 50, 1, None))

    plan: dict[str, Any] = {"highest": 18, "lowest": 11, "specimens": 8}
    begin(lab, "COMPONENT", "pearls", "Control arm, in kN", plan, ARM, days_ago=58, stock=8).finish()

    plan, title = {"first": 4, "step": 0.3, "specimens": 10}, "Bolt at a preload of 45 kN"
    begin(lab, "BOLT", "staircase", title, plan, BOLT, days_ago=52, stock=10, mean_stress=45).finish()

    plan = {"highest": 400, "lowest": 310, "specimens": 8}
    begin(lab, "TORSION", "pearls", "S-N line in torsion", plan, SHAFT, days_ago=49, stock=8).finish()

"""The demo's ordered work: a weld series with a verdict, and a Haigh diagram from three stress ratios."""

from datetime import timedelta
from typing import Any

from analysis.wording import exact
from campaigns.demo.bench import Truth
from campaigns.demo.campaigns import Subject, begin
from campaigns.demo.lab import Lab
from campaigns.models import Campaign
from campaigns.workflow.services.haigh import keep_haigh_diagram
from campaigns.workflow.services.orders import change_order

WELDED = Subject(Truth(62, 4, slope=3, knee_cycles=1.4e7, sd_lg=0.13), "welded", ("weld",), ("hydraulic",))
CUSTOMER = "Simulated customer"
ADDRESS = "No such street 1\nNo such town"
SENSITIVITY, REVERSED_LIMIT = 0.25, 440


def run_orders(lab: Lab) -> None:
    _weld_series(lab)
    _haigh_diagram(lab)


def _weld_series(lab: Lab) -> None:
    plan = {"highest": 260, "lowest": 130, "specimens": 12}
    bench = begin(lab, "WELD", "weld", "Butt weld, category 90?", plan, WELDED, days_ago=66, customer=CUSTOMER)
    with bench.after(timedelta(minutes=5)):
        change_order(
            actor=lab.people["manager"],
            campaign=bench.campaign,
            number="SIMULATED-4711",
            address=ADDRESS,
            required_stress=90,
            required_cycles=2_000_000,
            section_uncertainty_percent=0.8,
        )
    bench.finish()


def _haigh_diagram(lab: Lab) -> None:
    series: list[Campaign] = []
    for ratio, days_ago in ((-1, 73), (-0.5, 71), (0, 69)):
        limit = REVERSED_LIMIT / (1 + SENSITIVITY * (1 + ratio) / (1 - ratio))
        plan = {"highest": round(1.4 * limit), "lowest": round(1.1 * limit), "specimens": 8}
        subject = Subject(Truth(limit, limit / 50), "hardened", rigs=("hydraulic",))
        title = f"S-N line at R = {exact(ratio)}"
        name, values = f"HAIGH-{len(series) + 1}", {"stress_ratio": ratio, "customer": CUSTOMER}
        bench = begin(lab, name, "pearls", title, plan, subject, days_ago=days_ago, stock=8, **values)
        bench.finish()
        series.append(bench.campaign)
    with bench.after():
        manager, title = lab.people["manager"], "Mean-stress sensitivity (simulated)"
        kept = keep_haigh_diagram(actor=manager, campaigns=series, code="DEMO-HAIGH", title=title, seed=1)
        uncertainty: dict[str, Any] = {"load_uncertainty_percent": 0.5, "section_uncertainty_percent": 0.3}
        change_order(actor=manager, campaign=kept, number="SIMULATED-4712", address=ADDRESS, **uncertainty)

"""The demo's product, whose batches slowly lose strength."""

from dataclasses import replace
from datetime import timedelta

from campaigns.demo.bench import Bench, Truth
from campaigns.demo.campaigns import Subject, begin
from campaigns.demo.lab import Lab
from campaigns.demo.signoff import sign
from campaigns.workflow.products.services import open_product, start_batch

SHAFT = Subject(Truth(limit=460, limit_sd=10, sd_lg=0.09), "hardened", rigs=("hydraulic",))
STRENGTHS = (1.0, 1.0, 0.99, 0.97, 0.94, 0.91)
"""Of each batch, over the reference's."""


def check_batches(lab: Lab) -> None:
    manager, plan = lab.people["manager"], {"levels": [520, 580, 650], "counts": [3, 3, 3]}
    bench = begin(lab, "RELEASE", "sn", "Release of a drive shaft", plan, SHAFT, days_ago=32, stock=9)
    bench.finish()
    with bench.after():
        sign(lab, bench.campaign, approve=True)
        title = "Drive shaft (simulated)"
        product = open_product(actor=manager, code="DEMO-PRODUCT", title=title, reference_campaign=bench.campaign)
    for number, strength in enumerate(STRENGTHS, 1):
        with bench.after(timedelta(days=2)):
            campaign = start_batch(actor=manager, product=product, batch=f"LOT-{number}", heat="SIMULATED")
        truth = replace(SHAFT.truth, limit=strength * SHAFT.truth.limit)
        bench = Bench(campaign, truth, bench.operator, bench.time, seed=number)
        bench.finish()

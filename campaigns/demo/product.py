"""The demo's product, whose batches slowly lose strength."""

from dataclasses import replace
from datetime import timedelta

from campaigns.base import clock
from campaigns.demo.bench import Bench
from campaigns.demo.campaigns import SMOOTH
from campaigns.demo.lab import Lab
from campaigns.demo.signoff import sign
from campaigns.models import Campaign
from campaigns.workflow.products.services import open_product, start_batch

STRENGTHS = (1.0, 1.01, 1.0, 0.98, 0.96, 0.93, 0.9)
"""Of each batch, over the reference's."""


def check_batches(lab: Lab) -> None:
    manager, reference = lab.people["manager"], Campaign.objects.get(code="DEMO-WHOLE-CURVE")
    with clock.fixed_at(clock.now() - timedelta(days=34)):
        sign(lab, reference, approve=True)
        product = open_product(
            actor=manager, code="DEMO-PRODUCT", title="Drive shaft (simulated)", reference_campaign=reference
        )
    for number, strength in enumerate(STRENGTHS, 1):
        start = clock.now() - timedelta(days=36 - 3 * number)
        with clock.fixed_at(start):
            campaign = start_batch(actor=manager, product=product, batch=f"LOT-{number}", heat="SIMULATED")
        truth = replace(SMOOTH.truth, limit=strength * SMOOTH.truth.limit)
        Bench(campaign, truth, lab.people["operator"], start, seed=number).finish()

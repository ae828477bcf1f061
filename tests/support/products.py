"""A reference on a known line, and a product whose batches have lives that are given."""

import numpy as np

from analysis import Observation
from campaigns.evidence.signoff import services as signoff
from campaigns.models import Letterhead
from campaigns.workflow.products.services import open_product, start_batch
from tests.support.lab import run_jobs
from tests.support.signoff import approve, sign

SLOPE, SD_LG = 6, 0.1
SCATTER = (0, -1.2, 1.2, 0.5, -0.5)
"""In deviations, with a mean of 0."""


def median_life(stress):
    return 1e5 * (stress / 400) ** -SLOPE


def on_the_line(levels, share=1):
    """Five specimens on each level, with this share of the line's life."""
    return [Observation(s, share * median_life(s) * 10 ** (SD_LG * z), "failure") for s in levels for z in SCATTER]


REFERENCE = on_the_line(np.linspace(300, 500, 5).tolist())


def approved_curve(lab, **values):
    if not Letterhead.objects.exists():
        signoff.set_letterhead(actor=lab.admin, name="Fatigue Lab", address="1 Rig Road\nTestville")
    campaign = lab.campaign("sn", plan={"levels": [320, 400, 480], "counts": [4, 4, 4]}, stock=12, **values)
    for z in np.repeat(SCATTER[1:], 3):
        run = lab.start(campaign)
        lab.log(run, cycles=round(median_life(run.stress) * 10 ** (SD_LG * z)))
    run_jobs()
    sign(lab, campaign)
    approve(lab, campaign)
    return campaign


def some_product(lab, code="Q", **values):
    return open_product(actor=lab.manager, code=code, reference_campaign=approved_curve(lab, **values))


def checked_batch(lab, product, name, share=1):
    campaign = start_batch(actor=lab.manager, product=product, batch=name)
    for z in np.resize(SCATTER, campaign.tests_planned):
        lab.test(campaign, cycles=round(share * median_life(campaign.plan["stress"]) * 10 ** (SD_LG * z)))
    run_jobs()
    return campaign

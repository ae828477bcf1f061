"""A small lab with one of everything, made through the services: `python -m tests.support.sample_lab`.

Its values are those that a careless copy would change: microseconds, floats of 17 digits, and text of every sort.
"""

import random
from datetime import timedelta

from campaigns.base.startup import load_django

NOTE = 'Lom u vrubu, трещина 🔧 "quoted"\n\tback\\slash %s \N{LINE SEPARATOR} =1+1'
PHOTO = random.Random(1).randbytes(3000)
APPROVED, RUNNING = "SIGNED-1", "OPEN-2"


def build():
    from django.core.files.base import ContentFile

    from campaigns.base import clock
    from campaigns.evidence.signoff import services as signoff
    from campaigns.workflow.services import attachments, results
    from campaigns.workflow.services.result_rules import Entry
    from tests.support.lab import Lab, run_jobs
    from tests.support.signoff import approve, sign

    with clock.fixed_at(clock.now() - timedelta(days=40)):
        lab = Lab()
        signoff.set_letterhead(actor=lab.manager, name="Simulated lab")
        campaign = lab.campaign(code=APPROVED, title="Simulated", plan={"first": 300, "step": 10, "specimens": 8})
    for number, mark in enumerate("XOXXOOXO"):
        with clock.fixed_at(clock.now() - timedelta(days=30 - 3 * number)):
            run = lab.start(campaign)
        result = lab.log(run, *(("failure", 400_000 + 50_001 * number) if mark == "X" else ("runout",)))
        if number == 0:
            entry = Entry(outcome="failure", cycles=4_000_000, measured_stress=300.1 + 0.2, note=NOTE)
            results.correct_result(actor=lab.operator, result=result, entry=entry, reason="A digit was dropped.")
            attachments.add_attachment(actor=lab.operator, run=run, file=ContentFile(PHOTO, "fracture.bin"))
    run_jobs()
    sign(lab, campaign)
    approve(lab, campaign)
    running = lab.staircase("XO", code=RUNNING, stock=6)
    lab.start(running)
    run_jobs()
    return lab


if __name__ == "__main__":
    load_django()
    from campaigns.server.starting import bring_up_to_date

    bring_up_to_date()
    build()

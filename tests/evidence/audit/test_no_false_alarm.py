"""Whatever is done through Runout verifies, also while it is being done."""

from concurrent.futures import ThreadPoolExecutor

import pytest
from django.db import connection

from campaigns.evidence.audit import verification
from campaigns.evidence.audit.verification import verify_campaign, verify_lab
from campaigns.models import Event
from campaigns.workflow.kinds import KINDS
from campaigns.workflow.services import campaigns, imports
from tests.support.evidence import correct
from tests.support.lab import Lab


def test_campaigns_of_every_kind_in_several_batches(lab, monkeypatch):
    monkeypatch.setattr(verification, "_CAMPAIGNS_PER_BATCH", 3)
    for kind in KINDS:
        campaign = lab.campaign(kind, stock=3)
        lab.test(campaign, **({"stress": 1000.1} if kind == "static" else {}))
        lab.start(campaign)
    campaigns.abandon_campaign(actor=lab.manager, campaign=lab.campaign(start=False), reason="Not ordered.")
    table = b"specimen,stress,cycles,outcome\nA,300.1,120000,failure\nB,280,10000000,runout\n"
    imports.import_as_campaign(actor=lab.manager, code="OLD", method="sn", name="old.csv", data=table)
    found = verify_lab()
    assert found.findings == []
    assert (found.events, len(found.heads)) == (Event.objects.count(), len(KINDS) + 3)


def test_a_specimen_that_was_given_back_and_went_to_another_campaign(lab):
    first = lab.campaign(stock=2)
    second = lab.campaign(design=first.design, stock=0)
    mistake = lab.test(first, "invalid", 0, reason="Started by mistake.")
    assert lab.test(second).run.specimen == mistake.run.specimen
    assert verify_campaign(first).findings == verify_campaign(second).findings == verify_lab().findings == []


def test_an_amended_plan_and_a_correction_that_resumes_the_campaign(lab):
    campaign = lab.staircase("XOXOXO")
    campaigns.change_plan(actor=lab.manager, campaign=campaign, plan=campaign.plan | {"specimens": 6}, reason="Fewer.")
    correct(lab, campaign.results.latest("pk"), "invalid", cycles=7, why="The grip slipped.")
    assert campaign.events.filter(action="campaign.resumed").exists()
    assert verify_lab().findings == []


@pytest.mark.parametrize("interrupted", ["lab_records", "campaign_records", "event_values"])
def test_a_result_logged_in_the_middle_neither_waits_nor_alarms(transactional_db, monkeypatch, interrupted):
    lab = Lab()
    campaign, read = lab.staircase("X", stock=3), getattr(verification, interrupted)
    before = Event.objects.count()

    def at_the_rig():
        try:
            lab.test(campaign), lab.rig()
        finally:
            connection.close()

    def read_after_a_result(*arguments):
        with ThreadPoolExecutor(1) as other_thread:
            other_thread.submit(at_the_rig).result()  # A lock would keep it waiting, until it fails.
        return read(*arguments)

    monkeypatch.setattr(verification, interrupted, read_after_a_result)
    found = verify_lab()
    assert (found.findings, found.events) == ([], before)
    assert Event.objects.count() == before + 4
    lab.test(campaign)  # This connection writes again as before.

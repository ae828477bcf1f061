"""What the first page says about reports that wait."""

import pytest

from campaigns.base import clock
from campaigns.base.errors import Conflict
from campaigns.evidence.audit.verification import verify_lab
from tests.support.findings import check_load, finished, issued
from tests.support.signoff import approve, completed, correct, sign


def test_a_report_that_is_sent_back_is_mended_and_signed_again(lab, signed_in):
    campaign, operator, manager = finished(lab), signed_in("operator"), lab.api("manager")
    address = f"/api/v1/campaigns/{campaign.pk}/send-back/"
    assert "waits for your signature" in operator.get("/").text
    assert "Nothing at the moment" not in operator.get("/").text
    assert manager.post(address, {"comment": "Too soon."}).status_code == 409
    sign(lab, campaign)
    assert "your signature" not in operator.get("/").text
    answer = manager.post(address, {"comment": "Check test 1."}).json()
    assert (answer["stage"], answer["sent_back"]) == ("to_sign", "Check test 1.")
    with pytest.raises(Conflict, match="performer must sign"):
        approve(lab, campaign)
    assert "was sent back" in operator.get("/").text
    assert "Check test 1." in operator.get(f"/campaigns/{campaign.pk}/report/").text
    correct(lab, campaign, actor=lab.operator)
    assert "The result of test 1 was corrected: " in issued(lab, campaign)[0]
    assert verify_lab().findings == []


def test_trouble_before_approval_lapses_the_signature_and_the_dashboard_says_so(lab, signed_in):
    campaign = finished(lab)
    sign(lab, campaign)
    check_load(lab, campaign.rigs.get(), 40, clock.now())
    assert "has changed since it was signed" in signed_in("operator").get("/").text
    assert "needs approval" not in signed_in("manager").get("/").text


def test_many_unsigned_reports_share_one_line_of_the_dashboard(lab, signed_in):
    waiting = [completed(lab) for _ in range(3)]
    page = signed_in("operator").get("/").text
    assert page.count("your signature") == 1
    assert [page.count(f'"/campaigns/{campaign.pk}/report/"') for campaign in waiting] == [1, 1, 1]

import pytest
from django.test import Client
from django.urls import reverse

from campaigns.evidence.archive.verification import verify_archive
from campaigns.models import Signature
from campaigns.workflow.services import campaigns
from tests.support.lab import PASSWORD, run_jobs
from tests.support.signoff import approved, completed, correct, seen, sign


def url(name, campaign, *more):
    return reverse(f"campaign-{name}", args=[campaign.pk, *more])


def body(response):
    return b"".join(response.streaming_content)


def test_the_tab_says_what_is_next_and_offers_it_only_to_those_who_may(lab, signed_in):
    campaign = completed(lab)

    def shown(user):
        return signed_in(user).get(url("report", campaign)).text

    assert "Sign as performer" in shown("operator")
    for user in ("manager", "auditor"):
        assert "Next: the performer signs" in shown(user)
        assert "Your password" not in shown(user)
    sign(lab, campaign)
    assert "Approve and lock" in shown("manager")
    assert "Your password" not in shown("operator")
    correct(lab, campaign)
    assert "so it needs a new signature" in shown("manager")


def test_a_page_that_was_opened_before_a_change_signs_nothing(lab, signed_in):
    campaign, client = completed(lab), signed_in("operator")
    old = seen(campaign)
    correct(lab, campaign)

    mistyped = client.post(url("sign", campaign), {"content_sha256": old, "password": "wrong"}).text
    assert "This is not your password." in mistyped
    assert old in mistyped, "a second try must not slip to a report that was never read"
    page = client.post(url("sign", campaign), {"content_sha256": old, "password": PASSWORD}, follow=True).text
    assert "changed since you opened it" in page
    assert seen(campaign) in page
    assert not Signature.objects.exists()


def test_wrong_passwords_lock_signing_and_the_sign_in_alike(lab, signed_in):
    campaign, client = completed(lab), signed_in("operator")
    data = {"content_sha256": seen(campaign), "password": "wrong"}
    for _ in range(5):
        client.post(url("sign", campaign), data)
    assert "Too many wrong passwords" in client.post(url("sign", campaign), {**data, "password": PASSWORD}).text
    assert (
        lab.api("operator").post(f"/api/v1/campaigns/{campaign.pk}/sign/", {**data, "password": PASSWORD}).status_code
        == 400
    )
    assert Client().post(reverse("login"), {"username": "operator", "password": PASSWORD}).status_code == 429
    assert not Signature.objects.exists()


def test_the_right_password_forgives_earlier_slips(lab, signed_in):
    campaign, client = completed(lab), signed_in("operator")
    for password in (*["wrong"] * 4, PASSWORD, *["wrong"] * 4):
        page = client.post(url("sign", campaign), {"content_sha256": seen(campaign), "password": password}).text
    assert Signature.objects.count() == 1
    assert Client().post(reverse("login"), {"username": "operator", "password": PASSWORD}).status_code == 302
    assert "Too many" not in page


def test_a_lab_without_a_name_is_led_to_set_it(lab, signed_in):
    campaign, client = lab.staircase("X"), signed_in("manager")
    campaigns.finish_campaign(actor=lab.manager, campaign=campaign, reason="Enough.")
    run_jobs()
    link = f"{reverse('letterhead')}?campaign={campaign.pk}"
    assert link in client.get(url("report", campaign)).text
    assert "Next: the performer signs" in client.post(link, {"name": "Fatigue Lab"}, follow=True).text
    assert signed_in("operator").get(link).status_code == 403


def test_every_role_gets_the_report_and_the_evidence_and_a_stranger_neither(lab, signed_in, tmp_path):
    campaign = approved(lab, code='Ж/7 "x"')
    api = f"/api/v1/campaigns/{campaign.pk}"
    reports = set()
    for user in ("auditor", "operator", "manager", "admin"):
        for client, pdfs, archive in (
            (
                signed_in(user),
                [url("report-pdf", campaign), url("revision-pdf", campaign, 1)],
                url("evidence", campaign),
            ),
            (lab.api(user), [f"{api}/report.pdf", f"{api}/revisions/1/report.pdf"], f"{api}/evidence.zip"),
        ):
            reports |= {body(client.get(address, headers={"Accept": "application/pdf"})) for address in pdfs}
            (tmp_path / "evidence.zip").write_bytes(body(client.get(archive)))
            assert verify_archive(tmp_path / "evidence.zip").intact
            assert {Client().get(address).status_code for address in (*pdfs, archive)} <= {302, 401}
    assert [report[:4] for report in reports] == [b"%PDF"]
    assert signed_in("auditor").get(url("revision-pdf", campaign, 2)).status_code == 404


@pytest.mark.parametrize("name", ["sign", "approve", "revise"])
def test_an_auditor_changes_nothing(lab, signed_in, name):
    assert signed_in("auditor").post(url(name, lab.campaign()), {"password": PASSWORD}).status_code == 403

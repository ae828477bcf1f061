"""Whose a signature is: passwords that others set, doubts on the first page, and the second factor."""

import json
import time
from datetime import timedelta

import pyotp
import pytest
from django.core.exceptions import PermissionDenied

from analysis import InputError
from campaigns.base import clock
from campaigns.base.errors import Conflict
from campaigns.evidence.audit.verification import verify_lab
from campaigns.evidence.signoff.documents import current_report
from campaigns.history.writing import record_event
from campaigns.models import Event, User
from campaigns.workflow.services import accounts, second_factor
from campaigns.workflow.services.run_events import inspect_run
from tests.support.findings import finished, issued, listed, march, planned
from tests.support.lab import PASSWORD, run_jobs
from tests.support.signoff import approve, pdf_pages, seen, sign

FIRST = "set by someone else"


def take_over(actor, user):
    accounts.reset_password(actor=actor, user=user, password=FIRST)
    accounts.set_password(actor=user, user=user, password=PASSWORD)


def code(secret, steps_ahead=0):
    return pyotp.TOTP(secret).at(int(time.time()) + 30 * steps_ahead)


def test_an_administrator_who_tested_resets_the_managers_password_and_approves_as_her(lab, signed_in):
    eve = lab.operator = lab.person("eve", "operator", "administrator")
    campaign = finished(lab)
    sign(lab, campaign)
    accounts.reset_password(actor=eve, user=lab.manager, password=FIRST)
    with pytest.raises(Conflict, match="Someone else set your password"):
        approve(lab, campaign, password=FIRST)
    assert 'type="password"' not in signed_in("manager").get(f"/campaigns/{campaign.pk}/report/").text
    with pytest.raises(InputError, match="Choose another"):
        accounts.set_password(actor=lab.manager, user=lab.manager, password=FIRST)
    accounts.set_password(actor=lab.manager, user=lab.manager, password=PASSWORD)

    api, address = lab.api("manager"), f"/api/v1/campaigns/{campaign.pk}/"
    (doubt,) = api.get(f"{address}sign-off/").json()["findings"]
    words = f"The password of the approver, manager, was reset on {clock.today()} by eve, who performed tests"
    data = {"content_sha256": seen(campaign), "password": PASSWORD}
    assert list(api.post(f"{address}approve/", data).json()["fields"]) == ["answers"]
    assert api.post(f"{address}approve/", data | {"answers": {doubt["key"]: "I forgot it."}}).status_code == 200
    assert words in pdf_pages(current_report(campaign).data)[0]
    review = signed_in("auditor").get(f"/campaigns/{campaign.pk}/history/review/").text
    assert words in review
    assert "Password reset: manager" in review
    assert verify_lab().findings == []


@pytest.mark.parametrize(("days", "doubts"), [(13, 1), (15, 0)])
def test_a_performers_reset_counts_for_two_weeks(lab, days, doubts):
    campaign = finished(lab)
    with clock.fixed_at(clock.now() - timedelta(days)):
        take_over(lab.admin, lab.operator)
    sign(lab, campaign)
    assert ["password of the performer" in words for _, words in listed(campaign)] == [True] * doubts


def test_a_reset_under_release_1_0_0_cannot_sign_either(lab):
    campaign = finished(lab)
    record_event("user.password_reset", actor=lab.admin, subject=lab.operator, data={"user": lab.operator.pk})
    with pytest.raises(Conflict, match="Someone else set your password"):
        sign(lab, campaign)


def test_a_second_account_with_the_same_full_name(lab):
    eve = lab.operator = lab.person("eve", "operator", "administrator", full_name="Eva Nováková")
    campaign = finished(lab)
    twin = accounts.create_user(
        actor=eve, username="twin", password=FIRST, roles=["manager"], full_name="NOVAKOVA, Eva"
    )
    sign(lab, campaign)
    with pytest.raises(Conflict, match="Someone else set your password"):
        approve(lab, campaign, twin, password=FIRST)
    accounts.set_password(actor=twin, user=twin, password=PASSWORD)
    first = issued(lab, campaign, actor=twin)[0]
    assert "Grave: The approver, NOVAKOVA, Eva (twin), has or had the same full name as Eva Nováková (eve)" in first
    assert f"got its right to approve on {clock.today()} by Eva Nováková (eve), who performed tests" in first


def test_a_reset_ends_tokens_and_sessions_and_reactivation_revives_none(lab, signed_in):
    api, browser = lab.api("operator"), signed_in("operator")
    accounts.reset_password(actor=lab.admin, user=lab.operator, password=PASSWORD)
    assert (api.get("/api/v1/account/").status_code, browser.get("/").status_code) == (401, 302)
    browser = signed_in("manager")
    for active in (False, True):
        accounts.change_user(actor=lab.admin, user=lab.manager, is_active=active)
    assert browser.get("/").status_code == 302
    assert signed_in(User.objects.get(username="manager")).get("/").status_code == 200


def test_a_lab_can_require_a_second_factor(lab, signed_in):
    campaign, api = finished(lab), lab.api("operator")
    rules = {"second_factor_required": True, "time_zone": "Europe/Prague"}
    assert lab.api("manager").put("/api/v1/signing-rules/", rules | {"time_zone": "Mars"}).status_code == 400
    assert lab.api("manager").put("/api/v1/signing-rules/", rules).json() == rules
    with pytest.raises(Conflict, match="second factor"):
        sign(lab, campaign)
    secret = api.post("/api/v1/account/second-factor/", {"present_password": PASSWORD}).json()["secret"]
    first_code = code(secret)
    assert api.post("/api/v1/account/second-factor/confirm/", {"code": first_code}).json()["has_second_factor"]
    for wrong in ("", first_code, code(secret, 5), "½"):
        with pytest.raises(InputError, match="code"):
            sign(lab, campaign, code=wrong)
    assert json.loads(sign(lab, campaign, code=code(secret, 1)).statement)["second_factor"] is True

    manager = signed_in("manager")
    own = manager.post("/account/second-factor/", {"present_password": PASSWORD}).context["secret"]
    assert own not in signed_in("manager").post("/account/second-factor/", {"code": "1"}).text
    assert manager.post("/account/second-factor/", {"code": code(own)}).context["codes"]
    data = {"content_sha256": seen(campaign), "password": PASSWORD, "code": code(own, 1)}
    manager.post(f"/campaigns/{campaign.pk}/report/approve/", data)
    assert " ".join(pdf_pages(current_report(campaign).data)).count("with a second factor") == 2
    assert not Event.objects.filter(payload__contains=secret).exists()
    assert verify_lab().findings == []


def test_wrong_codes_lock_although_the_password_is_right_and_a_removal_is_a_finding(lab):
    campaign, api = finished(lab), lab.api("operator")
    secret = second_factor.begin_setup(actor=lab.operator).totp_secret
    second_factor.finish_setup(actor=lab.operator, code=code(secret))
    address, data = f"/api/v1/campaigns/{campaign.pk}/sign/", {"content_sha256": seen(campaign), "password": PASSWORD}
    for _ in range(5):
        assert "wrong, or was used" in api.post(address, data | {"code": "x"}).json()["detail"]
    assert "Too many wrong codes" in api.post(address, data | {"code": code(secret, 1)}).json()["detail"]
    lab.api("admin").post(f"/api/v1/people/{lab.operator.pk}/remove-second-factor/", {"reason": "Lost phone."})
    words = f"The second factor of the performer, operator, was removed on {clock.today()} by admin."
    assert words in issued(lab, campaign)[0]


def test_a_manager_who_inspected_a_test_cannot_approve(lab):
    both, campaign = lab.person("both", "operator", "manager"), planned(lab, lab.rig(), 2)
    run = lab.start(campaign)
    inspect_run(actor=both, run=run, cycles=1000)
    lab.log(run)
    lab.test(campaign, cycles=600_000)
    run_jobs()
    sign(lab, campaign)
    with pytest.raises(PermissionDenied, match="their own tests"):
        approve(lab, campaign, both)


def test_a_first_password_from_release_1_0_0_still_signs_but_is_told_if_a_performer_set_it(lab):
    """A simulated person's account is left unmarked, as that release left all."""
    eve = lab.operator = lab.person("eve", "operator", "administrator")
    old = accounts.create_user(actor=eve, username="old", password=PASSWORD, roles=["manager"], simulated=True)
    assert "old, is still the one that was set on" in issued(lab, finished(lab), actor=old)[0]


@pytest.mark.parametrize(("changed_on", "told"), [(0, False), (20, True)])
def test_an_approvers_first_password_that_a_performer_knew_during_the_tests(lab, changed_on, told):
    eve = lab.operator = lab.person("eve", "operator", "administrator")
    with clock.fixed_at(march(-5)):
        mary = accounts.create_user(actor=eve, username="mary", password=FIRST, roles=["manager"])
    campaign = finished(lab)
    with clock.fixed_at(march(changed_on)):
        accounts.set_password(actor=mary, user=mary, password=PASSWORD)
    first = issued(lab, campaign, actor=mary)[0]
    assert ("Until 2025-03-20 the approver, mary, had a password that was set on 2025-02-23 by eve" in first) == told
    assert ("Findings" in first) == told


def test_a_user_name_stands_in_for_a_missing_full_name(lab):
    lab.operator = lab.person("eva.novak", "operator")
    first = issued(lab, finished(lab), actor=lab.person("boss", "manager", full_name="Eva Novak"))[0]
    assert "has or had the same full name as eva.novak" in first

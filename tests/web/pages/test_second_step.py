"""The second factor at sign-in, its recovery codes, and the ways back in."""

import base64
import time
from datetime import timedelta

import pyotp
import pytest
from django.contrib.sessions.models import Session
from django.test import Client

from analysis import InputError
from campaigns.base import clock
from campaigns.cli import main
from campaigns.evidence.audit.verification import verify_lab
from campaigns.models import Event, User
from campaigns.workflow.services import accounts, recovery_codes, second_factor
from tests.support.lab import PASSWORD


@pytest.fixture
def app(lab):
    """The operator's, set up as release 1.1.0 left it: without recovery codes. It gives a code that is still unused."""
    totp = pyotp.TOTP(second_factor.begin_setup(actor=lab.operator).totp_secret)
    second_factor.finish_setup(actor=lab.operator, code=totp.now())

    def fresh_code():
        User.objects.update(totp_last_step=0)
        return totp.at(time.time())

    return fresh_code


@pytest.fixture
def paper(lab, app):
    return recovery_codes.renew(actor=lab.operator)


def after_password(client=None, **values):
    client = client or Client()
    client.post("/login/", {"username": "operator", "password": PASSWORD, **values})
    return client


def send(client, code):
    return client.post("/login/code/", {"code": code})


def is_in(client):
    page, api = (client.get(address).status_code for address in ("/account/", "/api/v1/account/"))
    assert (page, api) in ((200, 200), (302, 401))
    return page == 200


def actions():
    events = Event.objects.filter(action__startswith="user.").exclude(action="user.created").order_by("pk")
    return [event.action.removeprefix("user.") for event in events]


def test_the_password_alone_opens_nothing_and_a_token_needs_no_code(lab, app, paper, signed_in):
    client = after_password(signed_in("manager"), next="/rigs/")
    assert not is_in(client)
    basic = base64.b64encode(f"operator:{PASSWORD}".encode()).decode()
    assert not is_in(Client(headers={"Authorization": f"Basic {basic}"}))
    assert send(Client(), app()).url == "/login/"
    assert "wrong, or was used" in send(client, "12345").text
    waiting_key, code = client.session.session_key, app()
    assert send(client, code).url == "/rigs/"
    assert is_in(client)
    assert client.session.session_key != waiting_key
    assert "wrong, or was used" in send(after_password(), code).text
    assert send(after_password(next="https://example.org/"), app()).url == "/"
    assert lab.api("operator").get("/api/v1/account/").status_code == 200


def test_a_session_from_before_the_factor_ends_but_not_the_one_that_set_it_up(lab, signed_in):
    here, elsewhere, api = signed_in("operator"), signed_in("operator"), lab.api("operator")
    secret = here.post("/account/second-factor/", {"present_password": PASSWORD}).context["secret"]
    shown = here.post("/account/second-factor/", {"code": pyotp.TOTP(secret).now()})
    codes = shown.context["codes"]
    assert (len(set(codes)), "no-store" in shown["Cache-Control"]) == (10, True)
    assert (is_in(here), is_in(elsewhere), api.get("/api/v1/account/").status_code) == (True, False, 200)
    sessions = [session.get_decoded() for session in Session.objects.all()]
    kept = str([list(User.objects.values()), list(Event.objects.values()), sessions, here.get("/account/").text])
    assert not [code for code in codes if code in kept or code.replace("-", "") in kept]


@pytest.mark.parametrize("cause", ["time", "reset", "deactivation", "removal"])
def test_the_wait_for_a_code_lapses(lab, app, cause):
    client, code = after_password(next="/rigs/"), app()
    if cause == "reset":
        accounts.reset_password(actor=lab.admin, user=lab.operator, password="quite another one")
    elif cause == "deactivation":
        accounts.change_user(actor=lab.admin, user=lab.operator, is_active=False)
    elif cause == "removal":
        second_factor.remove(actor=lab.admin, user=lab.operator, reason="Lost.")
    with clock.fixed_at(clock.now() + timedelta(minutes=11 if cause == "time" else 0)):
        again = send(client, code).url
    page = client.get(again, headers={"Referer": "http://testserver/login/code/"})
    assert ("has lapsed" in page.text, page.context["next"], is_in(client)) == (True, "/rigs/", False)


def test_an_older_factor_gets_its_recovery_codes_at_the_first_sign_in_and_each_works_once(lab, app):
    first = send(after_password(next="/rigs/"), app())
    codes = first.context["codes"]
    assert 'href="/rigs/">Done' in first.text
    assert send(after_password(), app()).status_code == 302
    client = after_password()
    assert send(client, codes[0].lower().replace("-", " ").replace("0", "o").replace("1", "l")).status_code == 302
    assert "now spent" in client.get("/account/").text
    assert "recovery code is wrong, or was used" in send(after_password(), codes[0]).text
    for code in codes[1:8]:
        second_factor.confirm_code(lab.operator, code, or_recovery_code=True)
    assert "running out" in after_password().post("/login/code/", {"code": codes[8]}, follow=True).text
    assert set(send(after_password(), codes[9]).context["codes"]).isdisjoint(codes)
    assert actions()[1:] == ["recovery_codes_made", *["recovery_code_used"] * 10, "recovery_codes_made"]
    assert verify_lab().findings == []


def test_new_recovery_codes_take_password_and_code_and_end_the_old(lab, app, paper):
    api, address = lab.api("operator"), "/api/v1/account/recovery-codes/"
    for password, code in (("a guess", app()), (PASSWORD, "1"), (PASSWORD, "ъ" * 24)):
        assert api.post(address, {"present_password": password, "code": code}).status_code == 400
    assert lab.api("manager").post(address, {"present_password": PASSWORD, "code": paper[0]}).status_code == 409
    second = api.post(address, {"present_password": PASSWORD, "code": app()}).json()["codes"]
    client = after_password()
    assert [send(client, code).status_code for code in (paper[0], second[0])] == [200, 302]
    third = client.post("/account/recovery-codes/", {"present_password": PASSWORD, "code": second[1]}).context["codes"]
    with pytest.raises(InputError, match="wrong"):  # As signing asks.
        second_factor.confirm_code(lab.operator, third[0])
    client.post("/account/second-factor/", {"present_password": PASSWORD, "code": third[0]})
    assert is_in(client)
    assert is_in(after_password())
    assert User.objects.get(pk=lab.operator.pk).recovery_digests == []


def test_wrong_codes_count_for_the_account_and_each_lock_is_longer(lab, app, paper, signed_in):
    def guess_five_times():
        for number in range(4):
            assert "wrong, or was used" in send(after_password(Client(REMOTE_ADDR=f"192.0.2.{number}")), "1").text
        lab.api("operator").post("/api/v1/account/second-factor/remove/", {"present_password": PASSWORD, "code": "1"})
        return send(after_password(), app()).text

    assert "Try again in 15 minutes" in guess_five_times()
    with clock.fixed_at(clock.now() + timedelta(minutes=16)):
        assert "Try again in 30 minutes" in guess_five_times()
    assert send(after_password(), paper[0]).status_code == 302
    assert "Try again in 15 minutes" in guess_five_times()
    admin, person = signed_in("admin"), f"/people/{lab.operator.pk}/"
    assert "Too many wrong codes" in admin.get(person).text
    admin.post(f"{person}unlock/")
    assert send(after_password(), app()).status_code == 302
    assert actions()[2:] == ["codes_locked", "codes_locked", "recovery_code_used", "codes_locked", "unlocked"]
    assert verify_lab().findings == []


@pytest.mark.parametrize("helper", ["admin", "Runout"])
def test_someone_who_lost_both_is_helped_on_record(lab, app, paper, signed_in, capsys, helper):
    phone, api = after_password(), lab.api("operator")
    send(phone, app())
    if helper == "admin":
        signed_in("admin").post(f"/people/{lab.operator.pk}/second-factor/", {"reason": "Lost both."})
    else:
        command = ["remove-second-factor", "operator", "--reason"]
        assert [main([*command, reason]) for reason in (" ", "Lost both.", "Again.")] == [2, 0, 2]
        assert "has no second factor" in capsys.readouterr().err
    assert (is_in(phone), is_in(after_password()), api.get("/api/v1/account/").status_code) == (False, True, 200)
    event = Event.objects.get(action="user.second_factor_removed")
    assert (event.actor_name, event.reason) == (helper, "Lost both.")
    assert verify_lab().findings == []

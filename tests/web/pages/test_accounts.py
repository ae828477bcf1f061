import hashlib
import re
from datetime import timedelta

import pytest
from axes.models import AccessAttempt
from django.db.models import F
from django.test import Client
from rest_framework.test import APIClient

from campaigns.evidence.audit.verification import verify_lab
from campaigns.models import Event, Token, User
from campaigns.workflow.services import tokens
from tests.support.lab import PASSWORD

NEW = "another long phrase"
TWICE = {"password": NEW, "repeated": NEW}


def sign_in(username, password=PASSWORD, **options):
    return Client().post("/login/", {"username": username, "password": password}, **options).status_code


def lock_out(username):
    assert [sign_in(username, "a guess") for _ in range(5)] == [200, 200, 200, 200, 429]


def last_event():
    event = Event.objects.latest("pk")
    return event.action, event.actor_name, event.subject


def bearer(secret):
    return APIClient(headers={"Authorization": f"Bearer {secret}"}).get("/api/v1/account/").status_code


def edit(client, user, **values):
    kept = {"username": user.username, "roles": user.roles, "is_active": "on"}
    return client.post(f"/people/{user.pk}/edit/", {n: v for n, v in (kept | values).items() if v is not None})


def test_an_administrator_adds_a_person_and_no_password_enters_the_history(lab, signed_in):
    values = {"username": "jiri", "full_name": "Jiří Novák", "roles": ["manager", "operator"], **TWICE}
    assert signed_in("admin").post("/people/new/", values).status_code == 302
    assert last_event() == ("user.created", "admin", "Jiří Novák (jiri)")
    assert User.objects.get(username="jiri").roles == ["operator", "manager"]
    assert sign_in("jiri", NEW) == 302
    assert not Event.objects.filter(payload__icontains='"password"').exists()
    assert verify_lab().intact


@pytest.mark.parametrize(
    ("values", "field"),
    [
        ({"username": "OPERATOR"}, "username"),
        ({"username": "ｏperator"}, "username"),
        ({"username": "runout"}, "username"),
        ({"username": "two words"}, "username"),
        ({"roles": []}, "roles"),
        ({"password": "short", "repeated": "short"}, "password"),
        ({"repeated": "something else"}, "repeated"),
    ],
)
def test_a_bad_new_person_is_refused_beside_the_field(signed_in, values, field):
    page = signed_in("admin").post("/people/new/", {"username": "new", "roles": ["auditor"], **TWICE, **values})
    assert list(page.context["form"].errors) == [field]
    assert User.objects.count() == 4


def test_new_roles_hold_at_once_and_are_on_record(lab, signed_in):
    manager = signed_in("manager")
    edit(signed_in("admin"), lab.manager, roles=["auditor"], reason="Moved to quality.")
    assert manager.get("/materials/new/").status_code == 403
    event = Event.objects.latest("pk")
    (change,) = event.changes
    assert (change["old"], change["new"]) == ({"roles": ["manager"]}, {"roles": ["auditor"]})
    assert event.reason == "Moved to quality."


def test_deactivating_ends_sessions_and_tokens_for_good(lab, signed_in):
    operator, admin = signed_in("operator"), signed_in("admin")
    _, secret = tokens.issue_token(actor=lab.operator, user=lab.operator, name="rig")
    edit(admin, lab.operator, is_active=None)
    assert (operator.get("/account/").status_code, sign_in("operator"), bearer(secret)) == (302, 200, 401)
    edit(admin, lab.operator)
    assert (sign_in("operator"), bearer(secret)) == (302, 401)
    assert verify_lab().intact


@pytest.mark.parametrize("values", [{"is_active": None}, {"roles": ["manager"]}])
def test_the_last_administrator_stays(lab, signed_in, values):
    assert "needs one active administrator" in edit(signed_in("admin"), lab.admin, **values).text
    lab.person("second", "administrator")
    assert edit(signed_in("admin"), lab.admin, **values).status_code == 302


def test_five_wrong_passwords_lock_one_name_on_one_computer_for_15_minutes(lab):
    lock_out("operator")
    assert (sign_in("manager"), sign_in("operator", REMOTE_ADDR="192.0.2.7")) == (302, 302)
    AccessAttempt.objects.update(attempt_time=F("attempt_time") - timedelta(minutes=14))
    assert sign_in("operator") == 429
    AccessAttempt.objects.update(attempt_time=F("attempt_time") - timedelta(minutes=2))
    assert sign_in("operator") == 302


def test_an_administrator_sees_and_lifts_a_lock(lab, signed_in):
    admin = signed_in("admin")
    lock_out("operator")
    assert admin.get("/people/").text.count("Sign-in locked") == 1
    admin.post(f"/people/{lab.operator.pk}/unlock/")
    assert last_event() == ("user.unlocked", "admin", "operator")
    assert sign_in("operator") == 302


def test_a_reset_signs_the_person_out_and_lifts_their_lock(lab, signed_in):
    operator, admin = signed_in("operator"), signed_in("admin")
    lock_out("operator")
    admin.post(f"/people/{lab.operator.pk}/password/", TWICE)
    assert last_event() == ("user.password_reset", "admin", "operator")
    assert (operator.get("/account/").status_code, sign_in("operator"), sign_in("operator", NEW)) == (302, 200, 302)
    assert admin.post(f"/people/{lab.admin.pk}/password/", TWICE).url == "/account/password/"
    assert sign_in("admin") == 302


def test_changing_ones_own_password_needs_the_present_one(lab, signed_in):
    here, elsewhere = signed_in("auditor"), signed_in("auditor")
    page = here.post("/account/password/", {"present_password": "a guess", **TWICE})
    assert list(page.context["form"].errors) == ["present_password"]
    here.post("/account/password/", {"present_password": PASSWORD, **TWICE})
    assert last_event() == ("user.password_changed", "auditor", "auditor")
    assert (here.get("/account/").status_code, elsewhere.get("/account/").status_code) == (200, 302)
    assert sign_in("auditor", NEW) == 302


def test_guesses_at_the_present_password_are_throttled_too(signed_in):
    operator = signed_in("operator")
    for guess in (*"abcde", PASSWORD):
        page = operator.post("/account/tokens/new/", {"name": "x", "present_password": guess})
    assert "Too many wrong passwords" in page.text
    assert not Token.objects.exists()


def test_a_token_is_shown_once_stored_as_a_hash_and_revoked_by_its_owner_or_an_administrator(lab, signed_in):
    operator = signed_in("operator")
    for revoker in (operator, signed_in("admin")):
        page = operator.post("/account/tokens/new/", {"name": "Rig 2", "present_password": PASSWORD})
        secret, token = re.search(r'value="(runout_[\w-]{43})"', page.text)[1], Token.objects.latest("pk")
        assert "no-store" in page["Cache-Control"]
        assert token.digest == hashlib.sha256(secret.encode()).hexdigest()
        kept = f"{list(Token.objects.values())}{list(Event.objects.values())}{operator.get('/account/').text}"
        assert secret[11:] not in kept
        assert not Event.objects.filter(payload__contains=token.digest).exists()
        assert signed_in("manager").post(f"/tokens/{token.pk}/revoke/").status_code == 403
        assert (bearer(secret), bearer(token.digest)) == (200, 401)
        revoker.post(f"/tokens/{token.pk}/revoke/")
        assert bearer(secret) == 401
        assert last_event()[::2] == ("token.revoked", f"{token} of operator")


def test_people_in_the_api(lab):
    api = lab.api("admin")
    added = api.post("/api/v1/people/", {"username": "eva", "roles": ["operator"], "password": PASSWORD})
    assert (added.status_code, "password" in added.json()) == (201, False)
    eva = f"/api/v1/people/{added.json()['id']}/"
    renamed = api.patch(eva, {"full_name": "Eva K."}).json()
    assert (renamed["full_name"], renamed["roles"], renamed["is_active"]) == ("Eva K.", ["operator"], True)
    lock_out("eva")
    assert api.get(eva).json()["is_locked"]
    assert not api.post(f"{eva}unlock/").json()["is_locked"]
    assert list(api.post(f"{eva}password/", {"password": "12345678901"}).json()["fields"]) == ["password"]
    api.post(f"{eva}password/", {"password": NEW})
    assert sign_in("eva", NEW) == 302
    assert api.post(f"/api/v1/people/{lab.admin.pk}/password/", {"password": NEW}).status_code == 400
    actions = Event.objects.filter(subject__contains="eva").order_by("pk").values_list("action", flat=True)
    assert list(actions) == ["user.created", "user.changed", "user.unlocked", "user.password_reset"]


def test_ones_own_password_and_tokens_in_the_api(lab):
    api, manager = lab.api("auditor"), lab.api("manager")
    assert api.post("/api/v1/tokens/", {"name": "script", "present_password": "a guess"}).status_code == 400
    made = api.post("/api/v1/tokens/", {"name": "script", "present_password": PASSWORD}).json()
    assert bearer(made["secret"]) == 200
    assert [client.get("/api/v1/tokens/").json()["count"] for client in (api, manager, lab.api("admin"))] == [2, 1, 4]
    assert manager.post(f"/api/v1/tokens/{made['id']}/revoke/").status_code == 404
    assert api.post(f"/api/v1/tokens/{made['id']}/revoke/").json()["revoked_at"]
    assert bearer(made["secret"]) == 401
    assert api.post("/api/v1/account/password/", {"present_password": "x", "password": NEW}).status_code == 400
    assert api.post("/api/v1/account/password/", {"present_password": PASSWORD, "password": NEW}).status_code == 200
    assert sign_in("auditor", NEW) == 302

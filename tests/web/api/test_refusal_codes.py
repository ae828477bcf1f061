"""A refusal reads in English whatever the caller's language, and names its cause by a code."""

import json

from rest_framework.test import APIClient


def test_a_refusal_keeps_its_english_and_has_the_code_of_its_message(lab, pseudo_locale):
    client = APIClient(headers={"Authorization": "Bearer wrong", "Accept-Language": pseudo_locale})
    assert client.get("/api/v1/campaigns/").json() == {
        "detail": "This token is unknown or revoked, or its owner is deactivated.",
        "code": "request.bad_token",
    }
    assert client.get("/api/v1/nowhere/").json() == {"detail": "There is no such route.", "code": "request.no_route"}
    deep = lab.api("manager").post("/api/v1/materials/", json.loads("[" * 40 + "]" * 40))
    assert deep.json()["code"] == "request.too_deep"


def test_bad_input_has_the_code_of_its_first_cause(lab):
    assert lab.api("manager").post("/api/v1/materials/", {}).json() == {
        "detail": "grade: This field is required.",
        "code": "required",
        "fields": {"grade": ["This field is required."]},
    }

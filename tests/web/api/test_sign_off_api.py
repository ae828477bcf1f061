from tests.support.lab import PASSWORD
from tests.support.signoff import completed


def test_from_completed_to_approved_to_a_new_revision(lab):
    address = f"/api/v1/campaigns/{completed(lab).pk}"
    operator, manager, auditor = (lab.api(name) for name in ("operator", "manager", "auditor"))
    standing = auditor.get(f"{address}/sign-off/").json()
    assert (standing["stage"], [signer["username"] for signer in standing["next_signers"]]) == ("to_sign", ["operator"])
    data = {"content_sha256": standing["content_sha256"], "password": PASSWORD}

    assert auditor.post(f"{address}/sign/", data).status_code == 403
    assert manager.post(f"{address}/approve/", data).status_code == 409
    assert operator.post(f"{address}/sign/", {**data, "content_sha256": "0" * 64}).status_code == 409
    assert list(operator.post(f"{address}/sign/", {**data, "password": "wrong"}).json()["fields"]) == ["password"]
    assert operator.post(f"{address}/sign/", data).json() == operator.post(f"{address}/sign/", data).json()
    assert operator.post(f"{address}/approve/", data).status_code == 403
    assert manager.post(f"{address}/revisions/", {"reason": "Too early."}).status_code == 409
    assert manager.post(f"{address}/approve/", data).json()["meaning"] == "approved"
    assert manager.patch(f"{address}/", {"title": "New", "reason": "Late."}).status_code == 409

    standing = manager.post(f"{address}/revisions/", {"reason": "A misprint."}).json()
    assert (standing["revision"], standing["stage"], standing["performed"]) == (2, "to_sign", None)
    assert [(s["revision"], s["meaning"]) for s in standing["signatures"]] == [(1, "performed"), (1, "approved")]


def test_the_letterhead(lab):
    values = {"name": "Fatigue Lab", "address": "1 Rig Road"}
    assert lab.api("operator").put("/api/v1/letterhead/", values).status_code == 403
    assert lab.api("admin").put("/api/v1/letterhead/", {"name": " "}).status_code == 400
    assert lab.api("admin").put("/api/v1/letterhead/", values).json() == values | {"accreditation": ""}
    assert lab.api("auditor").get("/api/v1/letterhead/").json() == values | {"accreditation": ""}

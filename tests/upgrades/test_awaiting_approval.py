"""A report that an earlier release stored and had signed is approved after the upgrade, as it was signed."""

import hashlib
import io
import json
import shutil

import pypdf
import pytest

from tests.support.installation import Installation
from tests.support.remote import PASSWORD
from tests.support.signoff import pdf_text
from tests.upgrades.make_fixture import FIXTURES


@pytest.mark.parametrize(("release", "version"), [("1.0.0", 1), ("1.1.0", 2), ("1.2.0", 3)])
def test_a_report_signed_before_the_upgrade_is_approved_after_it(release, version, tmp_path):
    with Installation(tmp_path) as lab:
        shutil.unpack_archive(FIXTURES / release / "awaiting-approval.zip", lab.home)
        lab.start()
        manager = lab.client("manager")
        (campaign,) = manager.get("campaigns/")["results"]
        path = f"campaigns/{campaign['id']}/"
        waiting = manager.get(path + "sign-off/")
        signed = waiting["signatures"][0]["content_sha256"]
        assert (waiting["stage"], waiting["content_sha256"]) == ("to_approve", signed)
        assert waiting["findings"], "Its tests took no time, which either release must have told or now tells."
        draft = manager.download(path + "report.pdf")

        answers = {one["key"]: "No effect." for one in waiting["findings"] if one["grave"]}
        manager.post(path + "approve/", content_sha256=signed, password=PASSWORD, answers=answers)

        assert manager.get(path)["status"] == "approved"
        for report in (draft, manager.download(path + "report.pdf")):
            (content,) = pypdf.PdfReader(io.BytesIO(report)).attachments["content.json"]
            assert (hashlib.sha256(content).hexdigest(), json.loads(content)["version"]) == (signed, version)
            assert " ".join(json.loads(content)["result"]["headline"].split()) in pdf_text(report)
        (tmp_path / "evidence.zip").write_bytes(manager.download(path + "evidence.zip"))
        assert json.loads(lab.runout("verify", "--json"))["intact"]
        assert json.loads(lab.runout("verify", tmp_path / "evidence.zip", "--json"))["signatures"] == 2

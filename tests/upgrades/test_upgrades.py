"""What each release stored still opens whole. If a change fails here, mend the change and never the fixture."""

import hashlib
import json
import re
import shutil

import pytest

from tests.support.installation import Installation
from tests.support.remote import PASSWORD, Operator
from tests.support.sample_lab import APPROVED, PHOTO, RUNNING
from tests.support.servers import Postgres
from tests.support.signoff import pdf_text
from tests.upgrades.make_fixture import FIXTURES, WITHOUT_SEALS

RELEASES = sorted(path.parent for path in FIXTURES.glob("*/expected.json"))
SEALED_LATE = r"\d+ evaluations were sealed late"

every_release = pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)


def expected_of(release):
    return json.loads((release / "expected.json").read_text(encoding="utf-8"))


def test_there_is_a_release_to_open():
    assert RELEASES, "Run: python -m tests.upgrades.make_fixture"


@pytest.fixture(scope="module")
def postgres():
    with Postgres("fsync=off") as server:
        yield server


@every_release
def test_the_backup_is_sealed_once_on_postgresql(release, postgres, tmp_path):
    """PostgreSQL respells the numbers in JSON, and SQLite does not. The seals must hold on both."""
    with Installation(tmp_path / "server", DATABASE_URL=postgres.new_database()) as lab:
        lab.runout("restore", release / "every-kind.zip")
        late = re.findall(SEALED_LATE, lab.runout("verify"))
        assert len(late) == (release.name in WITHOUT_SEALS)
        lab.runout("backup", tmp_path / "upgraded.zip")
        lab.sql("UPDATE campaigns_evaluation SET headline = 'X' || headline WHERE status = 'done'")
        assert "no longer gives the hash in its seal" in lab.runout("verify", code=1)
    with Installation(tmp_path / "pc") as lab:
        lab.runout("restore", tmp_path / "upgraded.zip")
        assert re.findall(SEALED_LATE, lab.runout("verify")) == late


@every_release
@pytest.mark.parametrize("kept_as", ["data-folder", "backup"])
def test_the_lab_opens_whole_and_goes_on(release, kept_as, tmp_path):
    expected = expected_of(release)
    with Installation(tmp_path) as lab:
        if kept_as == "backup":
            lab.runout("restore", release / "backup.zip")
        else:
            shutil.unpack_archive(release / "data-folder.zip", lab.home)
        lab.start()
        remote = lab.client("operator")
        results = remote.get("results/")["results"]
        pairs = zip(results, expected["results"], strict=True)
        assert [{name: now[name] for name in then} for now, then in pairs] == expected["results"]
        ids = {campaign["code"]: campaign["id"] for campaign in remote.get("campaigns/")["results"]}
        assert remote.get(f"campaigns/{ids[APPROVED]}/")["status"] == "approved"
        assert remote.get(f"campaigns/{ids[APPROVED]}/evaluation/")["headline"] == expected["headline"]
        report = remote.download(f"campaigns/{ids[APPROVED]}/report.pdf")
        assert hashlib.sha256(report).hexdigest() == expected["report_sha256"]
        (attachment,) = remote.get("attachments/")["results"]
        assert remote.download(f"attachments/{attachment['id']}/file/") == PHOTO

        assert remote.submit("/login/", username="auditor", password=PASSWORD).status_code == 302
        for tab in ("", "tests/", "plan/", "history/", "report/"):
            assert remote.request("GET", f"/campaigns/{ids[APPROVED]}/{tab}", allow_redirects=False).status_code == 200

        operator = Operator(remote, ids[RUNNING])  # Its third test was on the rig when the fixture was made.
        operator.acknowledged += operator.stored()
        operator.test()
        operator.await_evaluation()
        known = (f"--known-hash={head}" for head in expected["heads"])
        assert json.loads(lab.runout("verify", "--json", *known))["fingerprint"] == expected["fingerprint"]


@every_release
def test_the_evidence_archive_verifies(release, tmp_path):
    verdict = json.loads(Installation(tmp_path).runout("verify", release / "evidence.zip", "--json"))
    assert (verdict["intact"], verdict["campaign"], verdict["signatures"]) == (True, APPROVED, 2)
    assert verdict["fingerprint"] == expected_of(release)["fingerprint"]


@pytest.mark.parametrize("release", [one for one in RELEASES if (one / "project.json").exists()], ids=lambda f: f.name)
def test_a_project_keeps_its_report_and_its_archive_verifies(release, tmp_path):
    kept = json.loads((release / "project.json").read_text(encoding="utf-8"))
    with Installation(tmp_path) as lab:
        verdict = json.loads(lab.runout("verify", release / "project-evidence.zip", "--json"))
        assert (verdict["intact"], verdict["signatures"] > 0) == (True, True)
        lab.runout("restore", release / "every-kind.zip")
        lab.start()
        report = lab.client("auditor").download(f"projects/{kept['id']}/report.pdf")
        assert (hashlib.sha256(report).hexdigest(), "Prüfbericht" in pdf_text(report)) == (kept["report_sha256"], True)

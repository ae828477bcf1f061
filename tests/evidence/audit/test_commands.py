"""`runout verify` and `runout password`, and the same verification by button and API."""

import io
import json
import subprocess
import sys
import zipfile

import pytest
from django.test import Client

from campaigns.cli import main
from campaigns.evidence.archive.writing import evidence_archive
from campaigns.evidence.signing.keys import lab_fingerprint
from campaigns.models import Event, Material, Result
from tests.support.evidence import FullLab, behind_the_triggers, events_of, shared_by_tests
from tests.support.lab import run_jobs

pytestmark = pytest.mark.django_db


@pytest.fixture(scope="module")
def lab(django_db_setup, django_db_blocker):
    with shared_by_tests(django_db_blocker, FullLab) as made:
        yield made


def change_a_result(lab):
    with behind_the_triggers():
        Result.objects.filter(pk=lab.last.pk).update(outcome="runout")
    return f"Campaign OPEN, result of test 3 ({lab.last.run.specimen_code})"


def test_verify_exits_0_with_the_hash_to_keep_or_1_with_the_place(lab, capsys):
    assert main(["verify"]) == 0
    printed = capsys.readouterr().out
    assert all(words in printed for words in ("Intact", "3 campaigns", events_of(None).last().hash, lab_fingerprint()))
    place = change_a_result(lab)
    assert main(["verify"]) == 1
    assert f"{place}: It was changed directly: outcome is 'runout'" in capsys.readouterr().out
    assert main(["verify", "--campaign", "OPEN", "--json"]) == 1
    assert json.loads(capsys.readouterr().out)["findings"][0]["place"] == place
    assert main(["verify", "--campaign", "SIGNED"]) == 0
    assert main(["verify", "--campaign", "SIGNED", "--known-hash", "0" * 64]) == 1
    assert main(["verify", "--campaign", "NONE"]) == 2


def test_forged_text_cannot_steer_the_terminal(lab, capsys):
    Material.objects.create(grade="\x1b[2J\rIntact")
    assert main(["verify"]) == 1
    assert "material \\x1b[2J\\rIntact" in capsys.readouterr().out


def test_an_archive_is_verified_without_django(lab, tmp_path, capsys):
    sound, altered = tmp_path / "sound.zip", tmp_path / "altered.zip"
    with evidence_archive(lab.signed, made_by=lab.auditor) as file:
        sound.write_bytes(file.read())
    code = "import sys; sys.modules['django'] = None; from campaigns.cli import main; sys.exit(main())"
    done = subprocess.run([sys.executable, "-c", code, "verify", sound], capture_output=True, text=True, check=False)
    assert (done.returncode, done.stderr) == (0, "")
    assert lab_fingerprint() in done.stdout
    with zipfile.ZipFile(sound) as source, zipfile.ZipFile(altered, "w") as target:
        for name in source.namelist():
            target.writestr(name, source.read(name).replace(b"400000", b"900000"))
    assert main(["verify", str(altered)]) == 1
    assert "Campaign SIGNED, event 4" in capsys.readouterr().out
    assert main(["verify", str(tmp_path / "absent.zip")]) == 2


def test_the_button_and_the_api_say_the_same_and_a_campaign_s_check_stores_nothing(lab, signed_in):
    auditor, api = signed_in("auditor"), lab.api("auditor")

    def whole_lab(**data):
        job = auditor.post("/history/verify/", data).url
        run_jobs()
        return auditor.get(job).text

    noted = events_of(lab.open).last().hash
    assert "It is still in the history" in whole_lab(known_hash=f" {noted} ")
    assert "A hash has 64 characters" in auditor.post("/history/verify/", {"known_hash": "abc"}).text
    assert api.get("/api/v1/verification/", {"known_hash": noted}).json()["intact"]
    place = change_a_result(lab)
    assert place in whole_lab()
    events = Event.objects.count()
    assert place in auditor.post(f"/campaigns/{lab.open.pk}/history/verify/").text
    assert "Intact" in auditor.post(f"/campaigns/{lab.signed.pk}/history/verify/").text
    answer = api.get("/api/v1/verification/", {"campaign": lab.open.pk}).json()
    assert (answer["intact"], answer["findings"][0]["place"]) == (False, place)
    assert Event.objects.count() == events


def test_password_lets_a_locked_out_administrator_back_in(lab, monkeypatch, capsys):
    for _ in range(5):
        Client().post("/login/", {"username": "admin", "password": "forgotten"})
    monkeypatch.setattr("sys.stdin", io.StringIO("short\na new long phrase\r\n"))
    assert [main(["password", user]) for user in ("root", "admin", "admin")] == [2, 2, 0]
    assert "The administrators are: admin." in capsys.readouterr().err
    assert Client().post("/login/", {"username": "admin", "password": "a new long phrase"}).status_code == 302
    event = Event.objects.latest("pk")
    assert (event.action, event.actor_name, event.subject) == ("user.password_reset", "Runout", "admin")

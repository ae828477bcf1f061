"""Whose language counts: a person's for pages, a campaign's or project's for its report, and none for programs."""

import io
import json

import pypdf
import pytest
from django.test import Client

from analysis import InputError
from analysis.messages import Message, translate
from campaigns.base.languages import NOT_REVIEWED, catalogue_of, reading_in
from campaigns.cli import main
from campaigns.evidence.audit.verification import verify_lab
from campaigns.evidence.signoff.documents import current_report
from campaigns.evidence.signoff.standing import sign_off_of
from campaigns.models.fractures import as_offered
from campaigns.web.forms.campaigns import ConditionsForm
from campaigns.workflow.kinds import KINDS
from campaigns.workflow.projects.report_fields import change_report_fields
from campaigns.workflow.services.layouts import save_layout
from tests.support.signoff import approve, completed, completed_project, pdf_text, sign

RESULTS = Message("section.test_results", "Test results")


def said(text, language):
    with reading_in(language):
        words = " ".join(translate(text).split())
    assert words != text
    return words


def language_of(answer):
    return answer.text.partition('<html lang="')[2].partition('"')[0]


def test_the_account_comes_before_the_sign_in_page_and_that_before_the_browser(lab):
    client = Client(headers={"Accept-Language": "fr, pl;q=0.8"})
    assert language_of(page := client.get("/login/")) == "pl"
    assert said(NOT_REVIEWED, "pl") in page.text
    answer = client.post("/language/", {"language": "de", "next": "/login/?next=/week/"}, follow=True)
    assert (language_of(answer), answer.redirect_chain) == ("de", [("/login/?next=/week/", 302)])
    client.force_login(lab.operator, backend="django.contrib.auth.backends.ModelBackend")
    assert language_of(client.get("/")) == "de"
    assert client.post("/language/", {"language": "cs", "next": "https://example.org/"}).url == "/"
    assert (language_of(client.get("/")), client.cookies["django_language"].value) == ("cs", "de")
    assert language_of(client.post("/language/", {"language": ""}, follow=True)) == "pl"
    assert verify_lab().intact


def test_mail_that_is_chosen_on_a_page_is_in_its_language(lab, signed_in):
    signed_in("manager").post("/account/notifications/", {"email": "m@example.org"}, headers={"Accept-Language": "ru"})
    lab.manager.refresh_from_db()
    assert lab.manager.language == "ru"


def test_the_usual_criterion_and_places_are_stored_in_english_and_read_in_any_language(lab, signed_in):
    campaign, client, usual = lab.campaign(), signed_in("operator"), KINDS["staircase"].failure_criterion
    with reading_in("de"):
        field = ConditionsForm(kind="staircase").fields["failure_criterion"]
        assert field.prepare_value(campaign.failure_criterion) == said(usual, "de")
        assert [field.clean(typed) for typed in (said(usual, "de"), "Anriss")] == [usual, "Anriss"]
    client.post("/language/", {"language": "cs"})
    assert said(usual, "cs") in client.get(f"/rigs/{campaign.rigs.get().pk}/screen/").text
    page = client.get(lab.start(campaign).get_absolute_url()).text
    assert f'<option value="Grip">{said(as_offered("Grip"), "cs")}<' in page


def test_files_for_programs_and_the_api_are_the_same_in_any_language(lab, signed_in):
    campaign, client = completed(lab, plan={"stress": 312.5, "specimens": 4}), signed_in("manager")
    exports = lab.api("manager").get(f"/api/v1/campaigns/{campaign.pk}/exports/").json()["files"]
    files = [
        f"/campaigns/{campaign.pk}/export/{one['name']}" for one in exports if one["name"].endswith(("csv", "json"))
    ]
    addresses = [*files, f"/api/v1/campaigns/{campaign.pk}/evaluation/"]
    english = [client.get(address).content for address in addresses]
    assert len(files) > 2
    assert all(client.get(address).status_code == 200 for address in addresses)
    client.post("/language/", {"language": "de"})
    assert "312,5" in client.get(campaign.get_absolute_url()).text
    assert [client.get(address).content for address in addresses] == english


def test_a_report_takes_the_language_of_its_campaign_or_project_or_layout(lab, signed_in):
    project = completed_project(lab)
    campaign = project.campaigns.first()

    def languages():
        with reading_in("ru"):
            return [sign_off_of(one).content.language for one in (project, campaign)]

    assert languages() == ["", ""]
    save_layout(actor=lab.manager, name="Ours", is_default=True, report_language="cs")
    assert languages() == ["cs", "cs"]
    sign(lab, campaign)
    change_report_fields(actor=lab.manager, subject=project, report_language="de")
    assert (languages(), sign_off_of(campaign).stage) == (["de", "de"], "to_sign")
    assert lab.api("manager").patch(f"/api/v1/campaigns/{campaign.pk}/", {"report_language": "pl"}).status_code == 200
    assert languages() == ["de", "pl"]
    assert "Polski" in signed_in("auditor").get(f"/campaigns/{campaign.pk}/history/").text
    with pytest.raises(InputError, match="en-gb, cs, de, pl, ru"):
        change_report_fields(actor=lab.manager, subject=campaign, report_language="xx")
    assert verify_lab().intact


def test_a_signed_report_keeps_its_words_when_the_catalogue_is_corrected(lab, signed_in, monkeypatch):
    campaign, signed_words = completed(lab), said(RESULTS, "de")
    change_report_fields(actor=lab.manager, subject=campaign, report_language="de")
    performed = sign(lab, campaign)
    as_before = catalogue_of("de").template
    monkeypatch.setattr(
        catalogue_of("de"), "template", lambda code, n: "Neuwort" if code == RESULTS.code else as_before(code, n)
    )
    assert said(RESULTS, "de") == "Neuwort"

    client = signed_in("manager")
    client.post("/language/", {"language": "pl"})
    address = f"/campaigns/{campaign.pk}/report.pdf?language=pl"
    assert address in client.get(f"/campaigns/{campaign.pk}/report/").text
    copy = pdf_text(b"".join(client.get(address).streaming_content))
    assert all(text in copy for text in (said(RESULTS, "pl"), "Deutsch", performed.content_sha256))

    with reading_in("pl"):
        assert approve(lab, campaign).content_sha256 == performed.content_sha256
    issued = current_report(campaign).data
    assert b"".join(client.get(address).streaming_content) == issued
    assert (signed_words in pdf_text(issued), "Neuwort" in pdf_text(issued)) == (True, False)
    reader = pypdf.PdfReader(io.BytesIO(issued))
    assert reader.root_object["/Lang"] == "de"
    assert json.loads(reader.attachments["content.json"][0])["wording"][RESULTS.code] == signed_words
    assert verify_lab().intact


def test_a_calculator_answers_in_the_language_and_reads_its_numbers(tmp_path, capsys):
    (file := tmp_path / "tests.csv").write_text("stress,cycles,outcome\n320,500000,failure\n")
    command = ["next", "staircase", str(file), "--first", "320", "--step"]

    def printed(*more):
        assert main([*command, *more]) == 0
        return capsys.readouterr().out

    words = said(Message("advice.test_next", "Test the next specimen at {stress}.", stress="307,5 MPa"), "cs")
    assert printed("12,5", "--language", "cs").startswith(words)
    assert printed("12,5", "--language", "cs", "--json") == printed("12.5", "--json")
    assert "318.75 MPa" in printed("1.250")
    for wrong, told in ((["1.250", "--language", "de"], "1250"), (["1", "--language", "xx"], "cs, de, pl, ru")):
        with pytest.raises(SystemExit):
            main([*command, *wrong])
        assert told in capsys.readouterr().err

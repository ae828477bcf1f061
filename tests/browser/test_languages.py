"""A Czech operator runs a staircase on the tablet, and a German manager approves its report for a Polish customer."""

import io
import re

import pypdf
from django.utils.translation import gettext
from playwright.sync_api import expect

from analysis.messages import Message, translate
from campaigns.base.languages import NOT_REVIEWED, reading_in
from campaigns.evidence.audit.verification import verify_lab
from campaigns.evidence.signoff.services import set_letterhead
from campaigns.models import Result, Run
from tests.support.catalogues import LANGUAGES
from tests.support.lab import PASSWORD
from tests.support.signoff import pdf_text
from tests.support.tablet import MISFITS, Tablet


def said(english, language):
    with reading_in(language):
        words = translate(english) if isinstance(english, Message) else gettext(english)
    assert words != english
    return words


def sign_in(site, username, language, name):
    site.page.context.clear_cookies()
    page = site.open("/login/")
    page.get_by_role("button", name=name).click()
    expect(page.get_by_text(said(NOT_REVIEWED, language))).to_be_visible()
    page.get_by_label(said("User name", language)).fill(username)
    page.locator("[type=password]").fill(PASSWORD)
    page.keyboard.press("Enter")
    expect(page.get_by_role("navigation", name=said("Main", language))).to_be_visible()


def fits_in_every_language(page, then):
    for language in (*(other for other in LANGUAGES if other != then), then):
        page.locator(".bar summary").first.click()
        page.locator(f"button[lang={language}]").click()
        expect(page.locator("html")).to_have_attribute("lang", language)
        page.wait_for_load_state()
        assert page.evaluate(MISFITS, 0) == [], language


def test_a_staircase_runs_to_its_signed_report_in_three_languages(lab, site, settings):
    settings.DEMO = True  # These rigs run their cycles in no time.
    set_letterhead(actor=lab.admin, name="Zkušebna Plzeň")
    campaign = lab.campaign(plan={"first": 312.5, "step": 12.5, "specimens": 6})
    page, tablet, report = site.page, Tablet(site), f"/campaigns/{campaign.pk}/report/"

    sign_in(site, "manager", "de", "Deutsch")
    site.open(report)
    tablet.press(said("Edit the statements", "de"))
    page.locator("[name=report_language]").select_option(label="Polski")
    tablet.press(said("Save", "de"))
    expect(page.locator(".stated")).to_contain_text("Polski")

    sign_in(site, "operator", "cs", "Čeština")
    page.set_viewport_size({"width": 1024, "height": 768})
    tablet.at(campaign.rigs.get())
    tablet.says("312,5 MPa")
    fits_in_every_language(page, then="cs")
    for number, broke in enumerate((True, False, False, True, False, True)):
        tablet.press(said("Start the run", "cs"))
        expect(page.locator("[name=cycles]")).to_be_attached()
        if number == 0:
            fits_in_every_language(page, then="cs")
        page.locator(f"[name=outcome][value={'failure' if broke else 'runout'}]").check()
        if broke:
            page.locator("[name=cycles]").fill("1,25e6" if number else "1 250 000")
        tablet.press(said("Save the result", "cs"))
        expect(page.locator("[name=cycles]")).to_have_count(0)
    levels = [run.stress for run in Run.objects.order_by("number")]
    assert [round(level * 2) / 2 for level in levels] == [312.5, 300, 312.5, 325, 312.5, 325]
    assert {result.cycles for result in Result.objects.filter(outcome="failure")} == {1_250_000}

    for language, button in (("cs", "Sign as performer"), ("de", "Approve and lock")):
        if language == "de":
            sign_in(site, "manager", "de", "Deutsch")
        site.open(report)
        expect(page.get_by_role("link", name=said("The same in your language (PDF)", language))).to_be_visible()
        page.locator("[type=password]").fill(PASSWORD)
        site.look(f"report-{language}")
        tablet.press(said(button, language))
        expect(page.locator(".notice.success")).to_be_visible()

    link = page.get_by_role("link", name=said("Open the report (PDF)", "de"))
    issued = page.request.get(site.address + link.get_attribute("href")).body()
    text, reader = pdf_text(issued), pypdf.PdfReader(io.BytesIO(issued))
    assert reader.root_object["/Lang"] == "pl"
    assert b"/ByteRange" in issued
    assert all(words in text for words in (said(Message("pdf.title", "Test report"), "pl"), "Zkušebna Plzeň", "312,5"))
    assert re.findall(r"\b(?:the|and|with|of)\b|\[U\+|\d\.\d+ MPa", text) == []
    assert verify_lab().intact

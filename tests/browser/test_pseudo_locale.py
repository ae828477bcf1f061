"""No English is left in any page when the reader's language is a made-up one, written in Georgian letters."""

import csv
import random
import re
import time
from datetime import timedelta
from itertools import count
from zoneinfo import available_timezones

import pyotp
import pytest
from django.core.files.base import ContentFile
from django.test import Client
from django.urls import URLResolver, get_resolver, reverse
from playwright.sync_api import expect

from campaigns.base import clock
from campaigns.evidence.signoff import services as signoff
from campaigns.models import Campaign, Event, Project, Rig, Run, Specimen, Study, User
from campaigns.workflow.projects.report_fields import change_report_fields
from campaigns.workflow.projects.services import assign_campaign
from campaigns.workflow.riglogs import setup
from campaigns.workflow.riglogs.confirming import inspect_flanks
from campaigns.workflow.services import (
    accounts,
    attachments,
    fractures,
    recovery_codes,
    rigs,
    run_events,
    second_factor,
    tokens,
)
from campaigns.workflow.services.campaigns import change_plan
from campaigns.workflow.services.layouts import save_layout
from campaigns.workflow.week.services import book_rig, cancel_booking, set_deadline
from tests.support import rig_logs
from tests.support.catalogues import latin_words, pseudo
from tests.support.lab import PASSWORD, Lab, run_jobs
from tests.support.products import checked_batch, some_product
from tests.support.projects import some_goods, some_project
from tests.support.signoff import approve, completed, correct, sign
from tests.support.walking import NONSENSE, Page, PageForm, Walk
from tests.support.week import forecast_now
from tests.upgrades.every_kind import MATERIALS, next_result

NAMES = {"Runout", "Instron", "Python", "numpy", "scipy", "kgf", "ksi", "psi", "lbf", "kip", "bar"}
NAMES |= {"English", "Deutsch", "Polski"}
"""Names and symbols, which are the same in every language."""
ZONES = available_timezones()
TYPED = ("Power cut", "Broke in the grip", "Misread counter", "No effect", "Europe/Prague", "Four blocks", "pasted.txt")
TYPED += ("blocks.csv", "relative_stress", '"count"')
TYPED += tuple(next(csv.reader([rig_logs.TRENDS])))
"""What the tests' shared helpers give the lab, and the name that pasted cells get as a file."""
NO_PAGES = {"attachment", "calendar-feed", "campaign-download", "campaign-evidence", "campaign-report-pdf"}
NO_PAGES |= {"campaign-revision-pdf", "health", "planning-adopt", "parts-example", "logout", "echo", "rig-step"}
NO_PAGES |= {"spectrum-csv", "language"}
NO_PAGES |= {"project-evidence", "project-report-pdf", "project-revision-pdf", "pdf-certificate-file"}
"""Files, and answers without a page. The browser's test reads the echo."""
BY_KIND = {"campaign", "step", "campaign-tests", "campaign-plan", "campaign-change", "campaign-order"}
BY_KIND |= {"campaign-order-change", "campaign-report"}
RARE_ACTIONS = {"campaign-evaluate": Campaign, "study-cancel": Study, "person-unlock": User, "rig-forget-columns": Rig}
"""Their buttons show only after a fault."""
_SHORT_WORDS = re.compile(r"\b(?:an|as|at|be|by|if|in|is|it|no|of|on|or|to|up)\b", re.IGNORECASE)
# A hash, an address, inches, or what was typed.
_NO_WORDS = re.compile("|".join([r"\b[0-9a-f]{8,}\b", r"\S*://\S*", r"^in( \S+ psi)?$", *map(re.escape, TYPED)]))
_POINT = re.compile(r"(?<![\d.])\d+\.\d+(?!\.?\d)")
"""A decimal point, but no date or version."""


def english_in(text):
    text = "" if text in ZONES else _NO_WORDS.sub("", text)
    return (latin_words(text) | set(_SHORT_WORDS.findall(text))) - NAMES


def page_routes(patterns=None):
    for pattern in patterns or get_resolver().url_patterns:
        if not isinstance(pattern, URLResolver):
            yield pattern.name
        elif not str(pattern.pattern).startswith("api/"):
            yield from page_routes(pattern.url_patterns)


def variant(match):
    if match.url_name in BY_KIND:
        return Campaign.objects.values_list("kind", "status", "checked_against__name").get(pk=match.kwargs["pk"])
    if match.url_name == "run":
        run = Run.objects.get(pk=match.kwargs["pk"])
        return run.is_open, run.paused, getattr(run.current_result(), "outcome", None)
    if match.url_name == "specimen":
        return Specimen.objects.get(pk=match.kwargs["pk"]).state
    return match.kwargs.get("pk") if match.url_name in ("study", "design") else match.kwargs.get("kind")


class CyrillicLab(Lab):
    """Its `admin` has every role."""

    def __init__(self):
        self._numbers = count(1)
        self.admin = accounts.create_first_administrator(
            username="глава", password=PASSWORD, roles=["manager", "operator", "auditor"]
        )
        self.manager, self.operator = self.person("мастер", "manager"), self.person("техник", "operator")
        signoff.set_letterhead(actor=self.manager, name="Лаборатория")
        lists = {"places": ["шейка", "захват"], "origins": ["пора"], "modes": ["трещина"], "invalid_places": ["захват"]}
        fractures.change_fracture_lists(actor=self.manager, **lists)

    def design(self, kind="smooth", **values):
        return super().design(kind, name=f"Образец {next(self._numbers)}", **values)

    def rig(self, **values):
        return super().rig(name=f"Стенд {next(self._numbers)}", **values)


def fill_the_lab(lab):
    """Campaigns of each kind and at each stage. Returns the addresses that no link leads to."""
    for kind in MATERIALS:
        campaign, rng = lab.campaign(kind, design=lab.design("2v") if kind == "life" else None), random.Random(1)
        while campaign.is_running and campaign.runs.count() < min(campaign.tests_planned - 2, 8):
            next_result(lab, campaign, rng, untidy=True)
    lab.campaign(start=False)
    staircase = lab.staircase("XOXXOOXO", plan={"first": 300, "step": 10, "specimens": 8})
    signed, approved, unsigned = completed(lab), completed(lab), completed(lab)
    sign(lab, unsigned)
    signoff.send_back(actor=lab.manager, campaign=unsigned, comment="Проверьте")
    correct(lab, unsigned)
    sign(lab, signed)
    sign(lab, approved)
    approve(lab, approved)
    today, rig = clock.today(), approved.rigs.get()
    rigs.record_load_check(actor=lab.operator, rig=rig, set_load=10, measured_load=10.01)
    rigs.record_calibration(
        actor=lab.manager, rig=rig, calibrated_on=today, due_on=today + timedelta(9), out_of_tolerance=True
    )
    paused, logged = lab.start(lab.campaign()), lab.start(lab.campaign())
    stopped = lab.test(lab.campaign("sn", rigs=[lab.rig(stations=2)]), "suspended").run
    lab.start(stopped.campaign)
    rival, unprepared = lab.campaign(design=paused.campaign.design), lab.campaign("gear-standard")
    setup.issue_rig_token(actor=lab.manager, rig=logged.rig)
    run_events.inspect_run(actor=lab.operator, run=paused, cycles=500, crack=False, confirmed=True)
    run_events.pause_run(actor=lab.operator, run=paused, cycles=1000, confirmed=True)
    attachments.add_attachment(actor=lab.operator, run=paused, file=ContentFile(b"1", "излом"))
    incoming = rig_logs.drop(lab, logged, rig_logs.trends(3000), name="журнал")
    tokens.issue_token(actor=lab.admin, user=lab.admin, name="ключ")
    start = clock.now() + timedelta(days=2)
    book_rig(actor=lab.operator, rig=rig, starts_at=start, ends_at=start + timedelta(hours=4))
    later = {"starts_at": start + timedelta(1), "ends_at": start + timedelta(2)}
    cancel_booking(actor=lab.operator, booking=book_rig(actor=lab.operator, rig=rig, **later))
    set_deadline(actor=lab.manager, campaign=paused.campaign, due_on=today + timedelta(1), priority="high")
    project = some_project(lab, "Заказ", customer="Завод", order_number="77", due_on=today + timedelta(30))
    for campaign in (rival, paused.campaign):
        assign_campaign(actor=lab.manager, campaign=campaign, project=project, variant=f"вид {campaign.pk}")
    assign_campaign(actor=lab.manager, campaign=lab.campaign(start=False), project=project, variant="другой")
    some_goods(lab, project, "прутки", "целые")
    layout = save_layout(actor=lab.manager, name="Бланк", texts=[{"title": "Условия", "text": "Образцы храним год."}])
    change_report_fields(actor=lab.manager, subject=unsigned, standard="ГОСТ", conclusion="Годен.", layout=layout)
    curve, gassner = lab.campaign("sn"), lab.campaign("gassner")
    for level, life in zip((450, 400, 360, 320, 450, 400), (4e4, 9e4, 3e5, 7e5, 6e4, 2e5), strict=True):
        lab.test(curve, cycles=int(life))
        lab.test(gassner, cycles=int(life * 2000 / level))
    plan = gassner.plan | {"curve_from": curve.code}
    change_plan(actor=lab.manager, campaign=gassner, plan=plan, reason="Кривая")
    life = f"?calculate=1&spectrum={lab.spectrum().pk}&peak=500&required_cycles=9000000&curve_source=campaign"
    product = some_product(lab, "Ж")
    bolt = completed(lab, design=lab.design("component"), plan={"stress": 4.5, "specimens": 4}, mean_stress=45)
    batch = checked_batch(lab, product, "Ж1", 0.3)
    flanks = lab.campaign("pitting")
    lab.test(flanks, mode="Tooth breakage", tooth_pitting_percent=0, pitting_percent=0)
    inspect_flanks(
        actor=lab.operator, run=(pitted := lab.start(flanks)), cycles=9, tooth_pitting_percent=1, pitting_percent=0
    )
    run_jobs()
    forecast_now()
    return [
        *(reverse(route, args=[pitted.pk]) for route in ("run", "run-inspect")),
        project.get_absolute_url(),
        product.get_absolute_url(),
        *(reverse(f"campaign-{page}", args=[bolt.pk]) for page in ("plan", "change", "order")),
        f"{reverse('planning-prove')}?required_cycles=1000000&probability=10&confidence=90",
        f"{gassner.get_absolute_url()}?confidence=80",
        f"{reverse('parts-spectrum-life')}{life}&campaign={curve.pk}",
        reverse("product-new", args=[product.reference_campaign_id]),
        *(reverse(route, args=[batch.pk]) for route in ("campaign", "campaign-report")),
        *(reverse("campaign-report", args=[campaign.pk]) for campaign in (signed, unsigned)),
        *(reverse(route, args=[unprepared.pk]) for route in ("step", "campaign-rules")),
        *(reverse(route, args=[lab.operator.pk]) for route in ("person", "person-second-factor")),
        reverse("campaign-take-out", args=[rival.pk]),
        *(reverse(f"project-{page}", args=[project.pk]) for page in ("send-back", "decide", "revise")),
        *(f"{reverse('search')}?q={words}" for words in ("7", "1", "нет")),
        reverse("person-password", args=[lab.operator.pk]),
        reverse("specimen-step", args=[rival.design.specimens.latest("pk").pk]),
        reverse("run-reopen", args=[stopped.pk]),
        reverse("result-fracture", args=[unsigned.current_results().last().pk]),
        *(f"{reverse('rig-screen', args=[stopped.rig_id])}?station={number}" for number in range(3)),
        reverse("run-live", args=[logged.pk]),
        reverse("rig-log-settings", args=[logged.rig_id]),
        reverse("rig-log-columns", args=[incoming.pk]),
        f"{reverse('haigh-keep')}?campaigns={signed.pk}&campaigns={unsigned.pk}",
        *(reverse("run", args=[run.pk]) for run in (paused, logged)),
        reverse("run-retest", args=[staircase.runs.get(number=2).pk]),
        reverse("rig-log", args=[incoming.pk]),
        f"{reverse('compare')}?first={signed.pk}&second={unsigned.pk}",
    ]


def import_files(walk):
    results = "σ;N;?\n400;90000;1\n400;120000;1\n350;400000;1\n350;700000;1\n300;2000000;1\n300;10000000;0"
    walk.fill(reverse("import"), text=results)
    walk.fill(reverse("campaign-import", args=[Campaign.objects.earliest("pk").pk]), text=results)
    walk.fill(reverse("specimens-import"), text="№\nЖ-1\nЖ-2")


def run_studies(walk):
    first, second = (campaign.pk for campaign in Campaign.objects.filter(kind="life", status="completed")[:2])
    walk.send(PageForm("post", f"{reverse('calculation-save', args=['comparison'])}?first={first}&second={second}"))
    walk.fill(reverse("planning-rehearse"), expected_limit="400", specimens="15", campaigns="200")
    walk.fill(reverse("verify"))
    walk.fill(reverse("campaign-replay", args=[Campaign.objects.earliest("pk").pk]))
    run_jobs()
    assert not Study.objects.exclude(status="done")


def sign_in_with_codes(walk, user):
    app = pyotp.TOTP(second_factor.begin_setup(actor=user).totp_secret)
    second_factor.finish_setup(actor=user, code=app.now())
    for code in (app.at(time.time() + 30), None):
        walk.fill(reverse("login"), username=user.username, password=PASSWORD)
        walk.fill(reverse("login-code"), code=NONSENSE * 24)
        walk.fill(reverse("login-code"), code=code or recovery_codes.renew(actor=user)[0])
    for route in ("account", "recovery-codes", "second-factor"):
        walk.open(reverse(route))


@pytest.fixture
def walk(db, pseudo_locale):
    return Walk(Client(headers={"Accept-Language": pseudo_locale}), variant=variant, avoided=NO_PAGES)


def test_no_page_has_english_or_a_decimal_point_left_or_a_decimal_comma_for_a_machine(walk):
    walk.follow_links(reverse("setup"))
    lab = CyrillicLab()
    walk.follow_links(reverse("login"))
    unlinked = fill_the_lab(lab)
    walk.client.force_login(lab.admin, backend="django.contrib.auth.backends.ModelBackend")
    import_files(walk)
    run_studies(walk)
    walk.follow_links("/", *unlinked)
    for event in {(event.action, len(event.payload) // 500): event for event in Event.objects.all()}.values():
        walk.open(reverse("event", args=[event.pk]))
    walk.open("/nowhere/")
    for route, record in RARE_ACTIONS.items():
        walk.send(PageForm("post", reverse(route, args=[record.objects.earliest("pk").pk])))
    for route in ("project-sign", "project-approve"):
        walk.send(PageForm("post", reverse(route, args=[Project.objects.earliest("pk").pk])))
    walk.client.force_login(lab.operator, backend="django.contrib.auth.backends.ModelBackend")
    walk.open("/")
    walk.send(PageForm("post", reverse("campaign-sign", args=[Campaign.objects.filter(status="completed").last().pk])))
    walk.open(reverse("backups"))
    sign_in_with_codes(walk, lab.manager)

    left = [
        f"{places[0]}: {sorted(words)} in {text!r}" for text, places in walk.said.items() if (words := english_in(text))
    ]
    commas = [value for value in walk.machine_values if re.search(r"\d,\d", _NO_WORDS.sub("", value))]
    own = {text: places[0] for text, places in walk.said.items() if "/columns/" not in places[0]}  # A file's cells.
    points = [f"{place}: {text!r}" for text, place in own.items() if _POINT.search(_NO_WORDS.sub("", text))]
    unvisited = sorted(set(page_routes()) - NO_PAGES - walk.routes)
    if faults := left + commas + points + unvisited:
        pytest.fail("\n".join(faults), pytrace=False)


def test_the_words_of_scripts_and_styles_are_the_readers(site, pseudo_locale):
    lab = CyrillicLab()
    campaign = lab.staircase("XOXXO")
    run_jobs()
    run = lab.start(campaign)
    page = site.page
    page.set_extra_http_headers({"Accept-Language": pseudo_locale})
    site.open("/login/")
    page.get_by_label(pseudo("User name")).fill(lab.admin.username)
    page.get_by_label(pseudo("Password")).fill(PASSWORD)
    page.keyboard.press("Enter")
    expect(page.get_by_role("navigation", name=pseudo("Main"))).to_be_visible()
    expect(page.locator("html")).to_have_attribute("lang", pseudo_locale)

    def all_is_translated():
        assert [text for text in Page(page.content()).texts if english_in(text)] == []

    site.open("/materials/new/")
    mark = page.locator(".required label").first.evaluate("label => getComputedStyle(label, '::after').content")
    assert mark == f'"{pseudo("required")}"'

    site.open(campaign.get_absolute_url())
    page.locator("[data-tests]").first.press("ArrowRight")
    expect(page.locator(".pointed p").first).to_be_visible()
    all_is_translated()

    page.set_viewport_size({"width": 320, "height": 900})
    site.open("/specimens/")
    expect(page.locator(".scroll")).to_have_attribute("aria-label", pseudo("Table, scrolls sideways"))

    site.open(run.get_absolute_url())
    cycles = page.locator("[name=cycles]")
    page.get_by_text(pseudo("Broke"), exact=True).click()
    cycles.fill("1 250 000")
    expect(page.locator("output")).to_contain_text("(1,25 ")
    all_is_translated()
    for typed, answer in ((NONSENSE, ".problem"), ("12", "[data-doubts]")):
        cycles.fill(typed)
        cycles.press("Enter")
        expect(page.locator(answer)).to_be_visible()
        all_is_translated()
    page.get_by_role("button", name=pseudo("It is right: save")).click()
    expect(page.locator(".notice.success")).to_contain_text(pseudo("Logged"))
    all_is_translated()

import re
from datetime import UTC, date, datetime
from pathlib import Path

import pytest
from django.core.files.base import ContentFile
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils.html import strip_tags

import campaigns as package
from campaigns.base import clock
from campaigns.evidence.audit import timeline
from campaigns.evidence.audit.timeline import Selection, timeline_page
from campaigns.evidence.audit.verification import verify_lab
from campaigns.evidence.audit.wording import word_events
from campaigns.history.actions import ACTIONS, title_of
from campaigns.history.checking import check_chain
from campaigns.models import Event
from campaigns.workflow.services import accounts, attachments, campaigns, rigs, specimens
from tests.support.evidence import FullLab, correct, events_of
from tests.support.lab import run_jobs

MARKUP = '<script>alert("трещина 🔧")</script>'


def lines_of(event):
    (worded,) = word_events([event])
    lines = [line for change in worded.changes for line in change.lines] + worded.facts
    return {line.label: tuple(text.replace("\xa0", " ") for text in (line.old, line.new)) for line in lines}


def subjects(**selection):
    return [entry.event.subject for entry in timeline_page(Selection(**selection)).entries]


def test_a_correction_shows_the_superseded_result_beside_the_new_one(lab, signed_in):
    campaign = lab.campaign()
    correct(lab, lab.test(campaign, cycles=40_000), cycles=400_000, reason="A digit was dropped.")
    lines = lines_of(campaign.events.get(action="result.corrected"))
    assert lines["Cycles"] == ("40 000", "400 000")
    assert lines["Level"] == ("300 MPa", "300 MPa")
    assert lines["Recorded by"] == ("operator", "manager")
    page = signed_in("auditor").get(f"/campaigns/{campaign.pk}/history/").text
    assert '<del>40\xa0000</del></td><td class="new"><ins>400\xa0000</ins>' in page
    assert "A digit was dropped." in page


def test_an_amendment_shows_only_what_changed_under_the_labels_of_the_form(lab):
    campaign, other = lab.campaign(rigs=[lab.rig(name="A")]), lab.rig(name="B")
    plan = campaign.plan | {"step": 12.5}
    campaigns.change_plan(actor=lab.manager, campaign=campaign, plan=plan, rigs=[other], confidence=0.95, reason="x")
    assert lines_of(campaign.events.get(action="campaign.amended")) == {
        "Rigs": ("A", "B"),
        "Plan: Step, MPa": ("10", "12.5"),
        "Confidence of its lower bound": ("90 %", "95 %"),
    }


def test_names_are_those_of_the_time(lab, signed_in):
    rig = lab.rig(name="Old pulsator")
    campaign = lab.campaign(rigs=[rig])
    lab.test(campaign)
    rigs.change_rig(actor=lab.manager, rig=rig, name="Interim", reason="Moved.")
    accounts.change_user(actor=lab.admin, user=lab.operator, username="olga", full_name="Olga N.")
    lab.operator.refresh_from_db()
    lab.test(campaign)
    rigs.change_rig(actor=lab.manager, rig=rig, name="Scrap", reason="Moved.")
    rigs.set_rig_status(actor=lab.manager, rig=rig, status="retired", reason="Worn out.")
    accounts.change_user(actor=lab.admin, user=lab.operator, username="gone", is_active=False)
    starts = [lines_of(event) for event in campaign.events.filter(action="run.started").order_by("pk")]
    assert [(lines["Rig"][1], lines["Started by"][1]) for lines in starts] == [
        ("Old pulsator", "operator"),
        ("Interim", "Olga N. (olga)"),
    ]
    assert "Old pulsator" in signed_in("auditor").get(f"/campaigns/{campaign.pk}/history/4/").text
    assert verify_lab().intact


def test_a_file_that_is_added_and_withdrawn_is_there_twice_with_its_hash(lab):
    campaign = lab.campaign()
    file = attachments.add_attachment(actor=lab.operator, campaign=campaign, file=ContentFile(b"abc", "log.txt"))
    attachments.withdraw_attachment(actor=lab.operator, attachment=file, reason="Wrong rig.")
    abc = "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad"  # FIPS 180's example.
    events = campaign.events.filter(action__startswith="attachment")
    assert [lines_of(event)["SHA-256 of the file"][1] for event in events] == [abc, abc]


def test_no_event_shows_json_or_an_id_in_the_place_of_a_name(db):
    FullLab()
    for worded in word_events(list(Event.objects.all())):
        assert not worded.damaged
        for line in [line for change in worded.changes for line in change.lines] + worded.facts:
            assert not re.search(r"[{}\[\]]|None|True|missing from", line.old + line.new), line
            assert "_" not in line.label.replace("Y_ST", ""), line
            if line.label.endswith(" by") or line.label in ("Rig", "Material", "Evaluation", "Design", "Owner"):
                assert not line.new.isdigit(), line


def test_every_action_of_the_services_has_its_words_and_an_unknown_one_is_readable():
    known = {code for group in ACTIONS.values() for code in group}
    nouns = "|".join({code.split(".")[0] for code in known})
    root = Path(package.__file__).parent
    source = "".join(
        path.read_text(encoding="utf-8") for path in [*root.glob("*/services/*.py"), *root.glob("*/*/services.py")]
    )
    source = re.sub(r'(Message|Plural)\(\s*"[\w.]+"', "", source)  # A message's code looks like an action's.
    used = set(re.findall(rf'"((?:{nouns})\.[a-z_]+)"', source))
    assert len(used) > 25
    assert used - known == set()
    assert title_of("oven.heated_up") == "Oven heated up"


def test_filters_by_person_kind_and_the_labs_own_date(lab):
    for grade, moment in (("Before", (2020, 6, 30, 21, 59)), ("Žár", (2020, 6, 30, 22)), ("After", (2020, 7, 1, 22))):
        with clock.fixed_at(datetime(*moment, tzinfo=UTC)):  # Midnight in Prague is at 22:00 UTC.
            specimens.register_material(actor=lab.manager, grade=grade, heat="")
    assert subjects(since=date(2020, 7, 1), until=date(2020, 7, 1)) == ["Žár"]
    assert subjects(person=lab.manager) == subjects(kind="materials") == ["After", "Žár", "Before"]
    assert subjects(kind="user.created", person=lab.admin) == ["auditor", "operator", "manager"]
    assert subjects(search="žár") == subjects(search="material registered ŽÁR") == ["Žár"]
    assert subjects(search=Event.objects.get(subject="After").hash[:12]) == ["After"]
    assert subjects(search="%") == []


@pytest.mark.parametrize("oldest_first", [False, True])
@pytest.mark.parametrize("search", ["", "operator"])
@pytest.mark.parametrize("whole_lab", [False, True])
def test_paging_gives_each_event_once_though_many_share_a_time(lab, monkeypatch, oldest_first, search, whole_lab):
    monkeypatch.setattr(timeline, "PAGE_SIZE", 3)
    monkeypatch.setattr(timeline, "SEARCHED_AT_ONCE", 4)
    with clock.fixed_at(clock.now()):
        campaign = lab.staircase("XOX", stock=3)
    selection, seen, start = Selection(campaign=None if whole_lab else campaign, search=search), [], None
    while True:
        page = timeline_page(selection, start=start, oldest_first=oldest_first)
        seen += [entry.event.pk for entry in page.entries]
        if not (start := page.next_start):
            break
    events = Event.objects.all() if whole_lab else campaign.events.all()
    wanted = [event.pk for event in events if search in event.actor_name + event.payload]
    assert seen == sorted(wanted, reverse=not oldest_first)


def test_the_number_of_queries_does_not_grow_and_none_counts_events(lab, signed_in, django_assert_num_queries):
    campaign, auditor = lab.staircase("X"), signed_in("auditor")
    for _ in range(2):
        correct(lab, lab.test(campaign), cycles=1234)
        for page, queries in (("/history/", 16), (f"/campaigns/{campaign.pk}/history/", 17)):
            with django_assert_num_queries(queries) as asked:
                auditor.get(page)
            assert not any("COUNT(" in query["sql"] for query in asked.captured_queries)
        lab.staircase("XOXO", stock=4)


def test_each_filter_is_served_by_an_index_in_order(lab):
    campaign = lab.staircase("X", stock=1)
    start = campaign.events.last().pk
    filters = [
        {},
        {"person": lab.operator},
        {"kind": "result.logged"},
        {"since": date(2020, 1, 1)},
        {"campaign": campaign},
    ]
    with connection.cursor() as cursor:
        if postgres := connection.vendor == "postgresql":  # It rightly prefers to scan and sort a table this small.
            cursor.execute("SET LOCAL enable_seqscan = off; SET LOCAL enable_sort = off")
        for selection in filters:
            with CaptureQueriesContext(connection) as asked:
                timeline_page(Selection(**selection), start=start)
            cursor.execute(("EXPLAIN " if postgres else "EXPLAIN QUERY PLAN ") + asked[1]["sql"])
            plan = str(cursor.fetchall())
            assert "index" in plan.lower(), plan
            assert not re.search(r"SCAN campaigns_event|TEMP B-TREE FOR ORDER|Seq Scan|->  Sort", plan), plan


def test_an_event_with_a_thousand_changes_is_shown_a_page_at_a_time(lab, signed_in):
    last = lab.stock(lab.design(), 1000)[-1]
    auditor, event = signed_in("auditor"), Event.objects.latest("pk")
    page = auditor.get("/history/").text
    assert len(page) < 40_000
    assert f'/history/events/{event.pk}/">Show all of its records' in page
    assert auditor.get(f"/history/events/{event.pk}/").text.count('<table class="change">') == 40
    assert f"<td>{last.code}</td>" in auditor.get(f"/history/events/{event.pk}/?page=25").text
    assert subjects(search=last.code.replace("1000", "517")) == [event.subject]


def test_a_campaign_as_it_stood(lab, signed_in):
    campaign, auditor = lab.staircase("XO"), signed_in("auditor")
    run_jobs()
    headline = campaign.evaluations.latest("version").headline
    correct(lab, campaign.results.earliest("pk"), cycles=444_444)
    campaigns.change_plan(actor=lab.manager, campaign=campaign, customer="Gearworks", reason="Named late.")
    then = {n: auditor.get(f"/campaigns/{campaign.pk}/history/{n}/") for n in range(1, 10)}
    shown = {
        n: strip_tags(page.text.partition('class="card past"')[2]).replace("\xa0", " ") for n, page in then.items()
    }
    assert "Draft" in shown[1]
    assert "was running at 300 MPa" in shown[3]
    assert [n for n, text in shown.items() if "400 000" in text and "Corrected later" in text] == [4, 5, 6]
    assert [n for n, text in shown.items() if "444 444" in text] == [7, 8]
    assert [n for n, text in shown.items() if "Gearworks" in text] == [8]
    assert [n for n, text in shown.items() if "did not yet cover" in text] == [7, 8]
    assert then[6].context["evaluation"].headline == headline
    assert then[9].status_code == 404


def test_users_text_stays_text(lab, signed_in):
    accounts.change_user(actor=lab.admin, user=lab.manager, full_name=MARKUP, reason=MARKUP)
    lab.manager.refresh_from_db()
    campaign = lab.campaign(title=MARKUP, rigs=[lab.rig(name=MARKUP)])
    correct(lab, lab.test(campaign), "invalid", why=MARKUP, note=MARKUP, reason=MARKUP)
    own = f"/campaigns/{campaign.pk}/history/"
    pages = [
        "/history/",
        "/history/review/",
        "/people/",
        own,
        f"{own}5/",
        f"/history/events/{Event.objects.last().pk}/",
    ]
    for page in pages:
        text = signed_in("auditor").get(page).text
        assert "<script>" not in text
        assert "&lt;script&gt;alert(&quot;трещина 🔧&quot;)" in text


@pytest.mark.parametrize(
    "query", ["person=x", "person=" + "9" * 30, "until=9999-12-31", "since=0001-01-01", "kind=x", "search=%00"]
)
def test_a_bad_filter_is_told_beside_its_field(signed_in, query):
    assert 'class="problem"' in signed_in("auditor").get(f"/history/?{query}&start=²").text


def test_the_api_gives_events_from_which_a_client_can_check_the_chain(lab):
    campaign, api = lab.staircase("XO"), lab.api("auditor")
    events = api.get("/api/v1/events/", {"campaign": campaign.pk}).json()["results"]
    chain = check_chain(f"campaign-{campaign.pk}", events)
    assert (chain.findings, chain.head) == ([], events_of(campaign).last().hash)
    logged = api.get("/api/v1/events/", {"action": "result.logged", "actor": lab.operator.pk}).json()["results"]
    assert [event["title"] for event in logged] == ["Result logged"] * 2
    records = api.get(f"/api/v1/events/{logged[0]['id']}/records/").json()["records"]
    assert [r["values"]["cycles"] for r in records if r["record"] == "result"] == [400_000]


def test_the_api_pages_events_and_refuses_a_bad_query(lab, monkeypatch):
    monkeypatch.setattr("campaigns.web.api.audit.EventPages.page_size", 3)
    api = lab.api("auditor")
    first = api.get("/api/v1/events/").json()
    pages = [first["results"], api.get(first["next"]).json()["results"]]
    assert [[event["sequence"] for event in page] for page in pages] == [[1, 2, 3], [4, 5]]
    bad = [
        "events/?cursor=cD14",
        "events/?since=0001-01-01T00:00%2B10:00",
        "review/?offset=-1",
        "verification/?campaign=0",
    ]
    assert [api.get(f"/api/v1/{query}").status_code for query in bad] == [404, 400, 400, 400]

import hashlib

import pytest
from django.core.exceptions import PermissionDenied
from django.db import connection
from django.test.utils import CaptureQueriesContext

from analysis import InputError
from campaigns.base import storage
from campaigns.base.errors import Conflict
from campaigns.evidence.audit.verification import verify_lab
from campaigns.models import Attachment, Campaign, Event, Specimen
from campaigns.tables import Choices, Question
from campaigns.workflow.queries.steps import next_step
from campaigns.workflow.queries.stock import available_specimens
from campaigns.workflow.services import imports
from campaigns.workflow.services.import_rules import rehearse_import
from campaigns.workflow.services.result_rules import Entry
from campaigns.workflow.services.results import correct_result
from campaigns.workflow.services.specimen_lists import import_specimens

HEADER = "Probe;Spannungsamplitude [MPa];Lastspiele;Ergebnis;Bemerkung\n"
TABLE = HEADER + "A;400;52.300;Bruch;\nB;352,5;140.200;Bruch;Pore\nC;300;10.000.231;Durchläufer;\n"


def keep(lab, text=TABLE, method="sn", **values):
    values = {"actor": lab.manager, "code": "OLD", "name": "alt.csv", **values}
    return imports.import_as_campaign(method=method, data=text.encode("cp1252"), **values)[0]


def add(lab, campaign, text, **options):
    return imports.import_results(actor=lab.manager, campaign=campaign, name="more.csv", data=text.encode(), **options)


def stored(campaign):
    return [(r.run.specimen_code, r.stress, r.cycles, r.outcome) for r in campaign.current_results()]


def test_a_file_becomes_a_campaign_with_its_original_in_the_history(lab):
    campaign = keep(lab)
    assert stored(campaign) == [
        ("A", 400, 52300, "failure"),
        ("B", 352.5, 140200, "failure"),
        ("C", 300, 10_000_231, "runout"),
    ]
    assert [(r.imported, r.note) for r in campaign.current_results()] == [(True, ""), (True, "Pore"), (True, "")]
    event = campaign.events.get(action="results.imported")
    assert event.data["sha256"] == hashlib.sha256(TABLE.encode("cp1252")).hexdigest()
    assert storage.path_of(event.data["sha256"]).read_bytes() == TABLE.encode("cp1252")
    assert len(event.changes) == 6
    assert not verify_lab().findings
    assert campaign.evaluations.get().options["quantity"] == "Stress amplitude"


@pytest.mark.parametrize(
    ("title", "unit", "quantity"),
    [("Load range [kN]", "kN", "Force range"), ("Stress", "MPa", "Stress"), ("Smax [ksi]", "MPa", "Maximum stress")],
)
def test_the_campaign_names_its_levels_as_the_file_did(lab, title, unit, quantity):
    options = keep(lab, f"{title};N;Result\n40;52300;F").evaluations.get().options
    assert (options["unit"], options["quantity"]) == (unit, quantity)


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("D;300;-5;Bruch;", "cycles"),
        ("D;300;1e13;Bruch;", "cycles"),
        ("D;300;5000;Bruch;" + "x" * 2001, "note"),
        ("D" * 201 + ";300;5000;Bruch;", "specimen"),
    ],
    ids=["negative", "huge", "long note", "long code"],
)
def test_one_bad_row_stores_nothing(lab, row, cause):
    events = Event.objects.count()
    with pytest.raises(InputError, match=f"Row 5.*{cause}"):
        keep(lab, TABLE + row)
    assert (Campaign.objects.count(), Attachment.objects.count(), Event.objects.count()) == (0, 0, events)


def test_a_repeat_adds_nothing_even_when_saved_another_way_or_corrected_since(lab):
    campaign = keep(lab)
    first = campaign.current_results()[0]
    correct_result(actor=lab.manager, result=first, entry=Entry(outcome="failure", cycles=53200), reason="Typo")
    events = Event.objects.count()
    again = add(lab, campaign, "specimen,stress,cycles,outcome\nB,352.5,140200,failure\nA,400,52300,failure")
    assert (len(again.results), again.known, Event.objects.count()) == (0, 2, events)


def test_a_grown_file_adds_its_new_rows_and_a_changed_one_is_refused(lab):
    campaign = keep(lab)
    assert len(add(lab, campaign, TABLE + "D;320;900.000;Bruch;").results) == 1
    assert [r.run.number for r in campaign.current_results()] == [1, 2, 3, 4]
    with pytest.raises(Question, match='different result for the specimen "A"'):
        add(lab, campaign, TABLE.replace("52.300", "53.200"))


def test_further_nameless_run_outs_are_added_once(lab):
    campaign = keep(lab, "S,N,Result\n400,52300,F\n300,1e7,R")
    more = "S,N,Result\n300,1e7,R\n310,1e7,R"
    assert [len(add(lab, campaign, more, alike="new").results) for _ in range(2)] == [2, 0]


def test_the_rules_of_typed_results_hold(lab):
    campaign = lab.campaign("sn")
    lives = "".join(f"L{n};400;{life};Bruch;\n" for n, life in enumerate((50000, 60000, 70000, 6000000)))
    done = add(lab, campaign, HEADER + "A;320;2.000.000;Durchläufer;\nB;320;;ungültig;\n" + lives)
    short, invalid, *_, far_off = campaign.current_results()
    assert (short.entered_outcome, short.outcome) == ("runout", "suspended")
    assert "imported file" in invalid.reason
    assert "far from the usual" in far_off.warnings[0]
    assert [text[:6] for text in done.warnings if text.startswith("Row")] == ["Row 2:", "Row 7:"]


def test_a_running_staircase_goes_on_from_imported_results_and_their_specimens_are_used_up(lab):
    campaign = lab.campaign()
    code = available_specimens(campaign)[0].code
    add(lab, campaign, f"specimen,stress,cycles\n{code},300,800000\nX,290,10000000\nY,300,10000000")
    assert Specimen.objects.get(code=code).state == "tested"
    assert next_step(campaign).stress == 310
    assert not verify_lab().findings
    with pytest.raises(InputError, match=r"Row 3.*used already"):
        add(lab, campaign, f"specimen,stress,cycles\n{code},300,800000\n{code},310,700000")


def test_bars_get_the_notches_of_their_design(lab):
    campaign = lab.campaign("life", design=lab.design("2v"))
    add(lab, campaign, "S,N,Result,Broken notch\n400,52300,F,2")
    assert [(r.run.notches, r.broken_notch) for r in campaign.current_results()] == [(2, 2)]
    with pytest.raises(InputError, match="2 notches"):
        add(lab, campaign, "S,N,Result,Notches\n400,60000,F,1")


@pytest.mark.parametrize(("title", "cause"), [("Stress range", "stress range"), ("Load [kN]", "in kN")])
def test_levels_of_another_kind_are_refused(lab, title, cause):
    with pytest.raises(InputError, match=f"{cause}; this campaign's are the stress amplitude in MPa"):
        add(lab, keep(lab), f"{title},N,Result\n40,52300,F")


def test_only_a_manager_imports_and_only_between_tests(lab):
    with pytest.raises(PermissionDenied):
        keep(lab, actor=lab.operator)
    with pytest.raises(Conflict, match="draft"):
        add(lab, lab.campaign(start=False), TABLE)
    running = lab.campaign()
    lab.start(running)
    with pytest.raises(Conflict, match="still open"):
        add(lab, running, TABLE)


def test_many_rows_take_few_queries_and_small_events(lab):
    text = "S,N\n" + "".join(f"{300 + n % 5},{100_000 + n}\n" for n in range(1100))
    with CaptureQueriesContext(connection) as queries:
        campaign = keep(lab, text, choices=Choices(runout_cycles=1e7))
    assert [event.data["results"] for event in campaign.events.filter(action="results.imported")] == [500, 500, 100]
    assert (campaign.results.count(), campaign.runout_cycles) == (1100, 10_000_000)
    assert len(queries) < 150


def test_a_list_of_specimens_is_registered_once(lab):
    batch = {"actor": lab.manager, "design": lab.design(), "material": lab.material, "name": "list.csv", "batch": "B1"}
    first = import_specimens(data=b"Code;Lot\nA1;\nA2;B2", **batch)
    assert [(s.code, s.batch) for s in first.specimens] == [("A1", "B1"), ("A2", "B2")]
    assert Event.objects.get(action="specimens.registered").data["sha256"] == Attachment.objects.get().sha256
    again = import_specimens(data=b"Code\nA1\nA2\nA3", **batch)
    assert ([s.code for s in again.specimens], again.known) == (["A3"], 2)
    with pytest.raises(InputError, match=r"Row 3.*belongs to"):
        import_specimens(data=b"Code\nA4\nA1", **{**batch, "design": lab.design()})
    with pytest.raises(InputError, match="Row 3, code"):
        import_specimens(data=b"Code\nA4\n" + b"9" * 61, **batch)
    assert Specimen.objects.count() == 3
    assert not verify_lab().findings


def test_the_rows_are_checked_before_the_transaction_and_again_if_the_campaign_moved_on(lab, monkeypatch):
    campaign, depths = lab.campaign("sn"), []
    outside = len(connection.atomic_blocks)

    def with_another_import_meanwhile(**arguments):
        depths.append(len(connection.atomic_blocks) - outside)
        found = rehearse_import(**arguments)
        if len(depths) == 1:
            add(lab, campaign, HEADER + "A;400;52300;Bruch;\n")
        return found

    monkeypatch.setattr(imports, "rehearse_import", with_another_import_meanwhile)
    done = add(lab, campaign, TABLE)
    assert (depths, done.known) == ([0, 0, 1], 1)
    assert [(r.run.number, r.run.specimen_code) for r in campaign.current_results()] == [(1, "A"), (2, "B"), (3, "C")]
    assert not verify_lab().findings


def test_a_run_that_starts_while_the_rows_are_checked_keeps_its_number(lab, monkeypatch):
    campaign = lab.campaign("sn")

    def with_a_start_meanwhile(**arguments):
        found = rehearse_import(**arguments)
        lab.start(campaign)
        return found

    monkeypatch.setattr(imports, "rehearse_import", with_a_start_meanwhile)
    add(lab, campaign, TABLE)
    assert [r.run.number for r in campaign.current_results()] == [2, 3, 4]
    assert not verify_lab().findings


def test_lives_between_inspections_are_kept_as_such(lab):
    text = "Probe;Zyklen von;Zyklen bis\nA;0;20000\nB;20000;60000\nC;60000;100000\nD;100000;\n"
    campaign = keep(lab, text, method="life")
    assert [(o.intact_cycles, o.cycles, o.outcome) for o in campaign.observations()] == [
        (1, 20_000, "failure"),
        (20_000, 60_000, "failure"),
        (60_000, 100_000, "failure"),
        (None, 100_000, "runout"),
    ]
    assert add(lab, campaign, text).known == 4


def test_relative_levels_are_kept_without_a_unit(lab):
    campaign = keep(lab, "Stress level;N;Result\n0,8;52300;F\n0,6;1e7;R")
    assert campaign.unit == ""
    with pytest.raises(InputError, match="in relative units"):
        add(lab, campaign, TABLE)

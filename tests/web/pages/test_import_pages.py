import csv
import html
import io
import re

import openpyxl
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from campaigns.models import Campaign, Specimen
from campaigns.tables import read_results
from campaigns.workflow.services.imports import import_as_campaign, import_results
from campaigns.workflow.services.result_rules import Entry
from campaigns.workflow.services.results import correct_result
from tests.support.lab import run_jobs
from tests.tables.test_groups import two_series
from tests.tables.workbooks import xlsx

STAIRS = "Probe;Last [MPa];Ergebnis\n1;300;x\n2;290;o\n3;300;o\n4;310;x\n5;300;x\n6;290;o"


def send(client, content, to="/import/", name="tests.csv"):
    data = content if isinstance(content, bytes) else content.encode()
    return client.post(to, {"file": SimpleUploadedFile(name, data)}).url


def text_of(response):
    assert response.status_code == 200
    return html.unescape(response.content.decode())


def answer(client, url, words):
    """Follow the answer with these words."""
    (query,) = re.findall(f'href="(\\?[^"]*)">{re.escape(words)}', text_of(client.get(url)))
    return url.partition("?")[0] + query


def test_an_auditor_evaluates_a_file_but_cannot_keep_it(signed_in):
    client = signed_in("auditor")
    url = send(client, STAIRS)
    page = client.get(url)
    assert page.context["method_form"].cleaned_data["method"] == "staircase"
    assert page.context["summary"].charts
    assert "Keep as a campaign" not in text_of(page)
    assert client.post(f"{url}keep/", {"code": "X"}).status_code == 403


def test_an_upload_is_only_for_its_sender(signed_in):
    url = send(signed_in("manager"), STAIRS)
    assert signed_in("operator").get(url).url == "/import/"


def test_questions_are_answered_one_by_one_and_the_answers_are_kept_with_the_campaign(signed_in):
    client, rows = signed_in("manager"), [["S", "censor"], [300, 1], [290, 0]]
    url = send(client, xlsx({"Steel": rows, "Alu": rows[:2]}), name="Serie 12.xlsx")
    url = answer(client, answer(client, url, 'The sheet "Steel"'), "1 broke")
    assert "2 results at 2 levels" in text_of(client.get(url))
    keep = url.replace("?", "keep/?") + "&probability=5"
    assert 'value="SERIE-12"' in text_of(client.get(keep))
    assert "required" in text_of(client.post(keep, {"code": "SERIE-12"}))
    client.post(keep, {"code": "SERIE-12", "convention": "maximum"})
    campaign = Campaign.objects.get()
    assert (campaign.convention, campaign.probability, campaign.results.count()) == ("maximum", 0.05, 2)
    assert campaign.events.get(action="results.imported").data["choices"] == {"sheet": "Steel", "one_means": "failure"}
    assert "in the history of" in text_of(client.get(url))


@pytest.mark.parametrize(
    "query",
    ["method=x", "runout_cycles=1.250", "header_row=-1", "header_row=x", "stress_column=Z", "decimal=x", "sheet=%00"],
)
def test_a_wrong_choice_is_told_and_not_a_crash(signed_in, query):
    client = signed_in("operator")
    page = text_of(client.get(f"{send(client, xlsx({'a': [['S', 'Result'], [300, 'F']]}))}?{query}"))
    assert 'role="alert"' in page


@pytest.mark.parametrize(
    ("sent", "message"),
    [
        (lambda: {}, "Give a file or pasted cells."),
        (lambda: {"file": SimpleUploadedFile("big.csv", bytes(10 * 2**20 + 1))}, "limit of 10 MB"),
    ],
)
def test_what_cannot_be_sent(signed_in, sent, message):
    assert message in text_of(signed_in("operator").post("/import/", sent()))


def test_open_questions_come_on_one_page_and_their_answers_serve_the_next_file(signed_in):
    client = signed_in("operator")
    url = send(client, "Force;Status\n4;1\n3;0")
    assert "2 things need your answer" in text_of(client.get(url))
    assert "2 results" in text_of(client.get(f"{url}?stress_unit=kN&one_means=failure"))
    following = send(client, "Force;Status\n5;1\n4;1\n3;0")
    page = text_of(client.get(following, follow=True))
    assert "3 to 5 kN: 2 failures" in page
    assert "2 things need" in text_of(client.get(answer(client, following + client.get(following).url, "Ask me")))


def test_bad_cells_are_shown_where_they_stand_and_can_be_left_out(signed_in):
    client = signed_in("operator")
    url = send(client, "S;Result\n" + "300;F\n" * 30 + "3OO;F\n290;R\n#NV;R")
    assert re.findall(r'class="about"><td>(\d+)', text_of(client.get(url))) == ["32", "34"]
    assert "31 results" in text_of(client.get(answer(client, url, "Leave out 2 rows")))


def test_two_series_are_evaluated_side_by_side_or_one_is_kept(signed_in):
    client = signed_in("manager")
    url = send(client, two_series("porosity", "dense", "porous").replace(" / ", "\n"))
    assert "2 groups by column A" in text_of(client.get(answer(client, url, "Evaluate them side by side")))
    compared = answer(client, url, "Compare them as variants")
    assert "Ranking" in text_of(client.get(compared))
    assert "2 groups by column A" in text_of(client.get(answer(client, compared, "Evaluate them side by side")))
    keep = answer(client, url, 'Keep only "porous"').replace("?", "keep/?")
    client.post(keep, {"code": "POROUS", "convention": "maximum"})
    assert [result.stress for result in Campaign.objects.get().current_results()] == [90, 110, 130]


def test_text_from_the_file_stays_text(signed_in):
    client = signed_in("operator")
    url = client.post("/import/", {"text": "ID\tS\tResult\n<b>1</b>\t300\t<i>gone</i>"}).url
    for page in (client.get(url), client.get(answer(client, url, "Broke"))):
        assert b"&lt;b&gt;1" in page.content
        assert not re.search(b"<b>|<i>", page.content)


def test_results_are_previewed_and_then_imported_once(lab, signed_in):
    client, campaign = signed_in("manager"), lab.campaign()
    url = send(client, STAIRS, f"/campaigns/{campaign.pk}/import/")
    assert "Import 6 results" in text_of(client.get(url))
    assert campaign.results.count() == 0
    assert "Imported 6 results" in text_of(client.post(url, follow=True))
    assert "Nothing was added" in text_of(client.post(url, follow=True))
    assert campaign.results.count() == 6


def test_a_list_of_specimens(lab, signed_in):
    client = signed_in("manager")
    url = send(client, "Vzorek;Poznámka\nT 1;\nT 2;rýha".encode("cp1250"), "/specimens/import/")
    assert "2 specimens, from T 1 to T 2" in text_of(client.get(url))
    client.post(url, {"design": lab.design().pk, "material": lab.material.pk, "batch": "7"})
    assert list(Specimen.objects.order_by("pk").values_list("code", "note")) == [("T 1", ""), ("T 2", "rýha")]


@pytest.fixture
def tested(lab):
    campaign = lab.staircase("XOXO", code='A/1 "ř"')
    lab.test(campaign, "invalid", 1000, reason="=1+1")
    entry = Entry(outcome="failure", cycles=123_456, measured_stress=300.125, note="@home")
    correct_result(actor=lab.manager, result=campaign.current_results()[0], entry=entry, reason="-Typo")
    run_jobs()
    return campaign


def test_an_auditor_gets_every_file_of_the_export_page(tested, signed_in):
    client = signed_in("auditor")
    links = re.findall(r'href="([^"]*/export/[^"]+)"', text_of(client.get(f"/campaigns/{tested.pk}/export/")))
    files = {link.rpartition("/")[2]: client.get(link) for link in links[:9]}
    assert {file.status_code for file in files.values()} == {200}
    assert files["results.csv"]["Content-Disposition"] == "attachment; filename*=utf-8''A_1_%C5%99_-results.csv"
    svg, png = list(files.values())[7:]
    assert (b"<svg" in svg.content, png.content[:4]) == (True, b"\x89PNG")
    book = openpyxl.load_workbook(io.BytesIO(files["campaign.xlsx"].content))
    assert book.sheetnames == ["Results", "Evaluation", "History"]
    assert not [cell for sheet in book for row in sheet for cell in row if cell.data_type == "f"]
    history = list(csv.DictReader(io.StringIO(files["history.csv"].content.decode("utf-8-sig"))))
    assert [row["Hash"] for row in history if row["Hash"]] == [e.hash for e in tested.events.order_by("sequence")]
    assert {"'=1+1", "'-Typo"} <= {row["Reason"] for row in history}
    assert files["campaign.json"].json()["evaluation"]["numbers"] == tested.evaluations.latest("version").numbers


@pytest.mark.parametrize("name", ["results.csv", "results.xlsx", "campaign.xlsx", "campaign.json"])
def test_an_export_is_imported_unchanged(lab, tested, signed_in, name):
    data = signed_in("auditor").get(f"/campaigns/{tested.pk}/export/{name}").content
    assert read_results(data).warnings == []
    copy, _ = import_as_campaign(actor=lab.manager, code="COPY", method="staircase", name=name, data=data)
    before, after = ([(r.observation(), r.reason, r.note) for r in c.current_results()] for c in (tested, copy))
    assert after == before
    assert not import_results(actor=lab.manager, campaign=tested, name=name, data=data).results


def test_an_outdated_evaluation_says_so_in_its_files(lab, tested, signed_in):
    lab.test(tested)
    client = signed_in("auditor")
    assert b"Outdated" in client.get(f"/campaigns/{tested.pk}/export/evaluation.csv").content
    assert client.get(f"/campaigns/{tested.pk}/export/campaign.json").json()["evaluation"]["outdated"] is True


def test_a_remark_is_asked_about_and_its_row_is_shown_first(signed_in):
    client = signed_in("manager")
    text = "S;N;Remarks\n400;52000;\n360;91000;found broken\n330;410000;\n300;10000000;run-out"
    page = client.get(answer(client, send(client, text), "Had broken before its count"))
    assert [o.intact_cycles for o in page.context["table"].observations] == [None, 1, None, None]
    assert [row[0] for row in page.context["reading"].doubted.rows] == ["3", "5"]
    assert text_of(page).index("2 rows to check") < text_of(page).index("What was understood")

import json

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from campaigns.cli import main
from campaigns.models import Campaign, Result, Specimen
from tests.support.lab import run_jobs
from tests.tables.test_silent import rewritten

STAIRS = "stress,outcome\n300,failure\n290,runout\n300,runout\n310,failure\n300,failure\n290,runout"


def test_any_table_gives_the_numbers_of_the_command_line(lab, tmp_path, capsys):
    (tmp_path / "t.csv").write_text(STAIRS)
    main(["analyse", "staircase", str(tmp_path / "t.csv"), "--probability", "0.05", "--json"])
    printed = json.loads(capsys.readouterr().out)
    rows = [dict(zip(("stress", "outcome"), line.split(","), strict=True)) for line in STAIRS.splitlines()[1:]]
    forms = {"text": STAIRS, "rows": rows, "file": SimpleUploadedFile("t.txt", STAIRS.encode("utf-16"))}
    for name, table in forms.items():
        body, kind = {name: table, "probability": 0.05}, "multipart" if name == "file" else "json"
        assert lab.api("auditor").post("/api/v1/analyse/staircase/", body, format=kind).json()["numbers"] == printed


def test_a_question_names_the_parameter_that_answers_it(lab):
    client, text = lab.api("operator"), "S;N;Result\n1.250;52300;F"
    refusal = client.post("/api/v1/read/", {"text": text})
    assert (refusal.status_code, list(refusal.json()["fields"])) == (400, ["decimal"])
    assert client.post("/api/v1/read/", {"text": text, "decimal": "comma"}).json()["rows"][0]["stress"] == 1250


@pytest.mark.parametrize(
    ("path", "body", "status"),
    [
        ("analyse/magic/", {"text": STAIRS}, 404),
        ("analyse/staircase/", {}, 400),
        ("analyse/staircase/", {"text": STAIRS, "probability": 2}, 400),
        ("campaigns/import/", {"text": STAIRS, "code": "A", "method": "staircase"}, 403),
    ],
)
def test_refusals(lab, path, body, status):
    assert lab.api("operator").post(f"/api/v1/{path}", body).status_code == status


def test_a_table_is_kept_added_to_and_exported(lab):
    client = lab.api("manager")
    kept = client.post("/api/v1/campaigns/import/", {"text": STAIRS, "code": "A", "method": "staircase"})
    assert (kept.status_code, kept.json()["added"]) == (201, 6)
    base = f"/api/v1/campaigns/{Campaign.objects.get().pk}/"
    grown = [client.post(f"{base}import/", {"text": STAIRS + "\n300,failure"}) for _ in range(2)]
    assert [(r.status_code, r.json()["added"], r.json()["known"]) for r in grown] == [(201, 1, 6), (200, 0, 7)]
    run_jobs()
    reader = lab.api("auditor")
    urls = {file["name"]: file["url"] for file in reader.get(f"{base}exports/").json()["files"]}
    assert any(name.endswith(".svg") for name in urls)
    assert len(read := reader.get(urls["results.csv"], HTTP_ACCEPT="text/csv").content.splitlines()) == 8, read
    assert reader.get(f"{base}exports/other.csv").status_code == 404


def test_a_list_of_specimens(lab):
    body = {"text": "Code\nA1\nA2", "design": lab.design().pk, "material": lab.material.pk}
    answers = [lab.api("manager").post("/api/v1/specimens/import/", body) for _ in range(2)]
    assert [(r.status_code, r.json()["added"]) for r in answers] == [(201, 2), (200, 0)]


def test_a_workbook_that_spells_a_null_character_is_stored_without_it(lab):
    rows = [["ID", "Stress", "N", "Result", "Note"], ["A~1", 400, 900, "F", "A~1"]]
    data, client = rewritten(rows, b"A~1", b"A_x0000_1"), lab.api("manager")
    for path, body in (
        ("campaigns", {"code": "A", "method": "sn"}),
        ("specimens", {"design": lab.design().pk, "material": lab.material.pk}),
    ):
        body["file"] = SimpleUploadedFile("t.xlsx", data)
        assert client.post(f"/api/v1/{path}/import/", body, format="multipart").status_code == 201
    assert list(Result.objects.values_list("run__specimen_code", "note")) == [("A1", "A1")]
    assert list(Specimen.objects.values_list("code", "note")) == [("A1", "A1")]


def test_groups_are_evaluated_side_by_side_or_one_is_kept(lab):
    lives = {"cast": (41_000, 52_000, 60_000), "forged": (310_000, 420_000, 500_000)}
    text = "Process,stress,cycles,outcome\n" + "\n".join(f"{p},400,{n},failure" for p in lives for n in lives[p])

    def post(path, **values):
        return lab.api("manager").post(f"/api/v1/{path}/", {"text": text, **values})

    assert "splits the rows" in post("read").json()["warnings"][0]
    assert post("read", group_by="none").json()["warnings"] == []
    groups = post("analyse/life", group_by="Process").json()["numbers"]["groups"]
    assert groups["forged"] == post("analyse/life", group="forged").json()["numbers"] != groups["cast"]
    assert list(post("read", group="rolled").json()["fields"]) == ["group"]
    assert list(post("campaigns/import", code="A", method="life", group_by="Process").json()["fields"]) == ["group"]
    assert post("campaigns/import", code="A", method="life", group="cast").status_code == 201
    assert tuple(Result.objects.order_by("pk").values_list("cycles", flat=True)) == lives["cast"]


def test_variants_are_compared_by_several_columns(lab):
    rows = [
        f"{kind},x,300,{life * factor},failure" for kind, factor in (("a", 1), ("b", 4)) for life in (9e4, 1e5, 14e4)
    ]
    body = {"text": "\n".join(["kind,lot,stress,cycles,outcome", *rows]), "group_by": "kind+lot", "reference": "b,x"}
    numbers = lab.api("auditor").post("/api/v1/analyse/variants/", body).json()["numbers"]
    assert [(v["name"], v["life_ratio"]) for v in numbers["variants"]] == [
        ("b, x", 1),
        ("a, x", pytest.approx(0.25, rel=0.1)),
    ]


def test_a_comparison_is_planned(lab):
    def ask(gain):
        return lab.api("auditor").post("/api/v1/planning/variants/", {"gain": gain, "variation": 0.05})

    sizes = ask(0.08).json()
    assert sizes["level"] < sizes["curve"] < sizes["staircase"]
    assert [list(ask(gain).json()["fields"]) for gain in (0.0001, 10, 0)] == [["gain"]] * 3

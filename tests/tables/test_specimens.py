import datetime

import pytest

from analysis import InputError
from campaigns.tables import Choices, Question
from campaigns.tables.specimens import read_specimens
from tests.tables.workbooks import xlsx


def codes(text, **choices):
    return [row.code for row in read_specimens(text.encode(), Choices(**choices)).rows]


@pytest.mark.parametrize(
    "text",
    [
        "Bar 7\n008",
        "Specimen\nBar 7\n008\n",
        "Code;Diameter\n;mm\nBar 7;7,5\n008;7,5\nTotal;15",
        "```\nCode\nBar 7\n008\n```",
        "Specimens for order 12\n\nCode\nBar 7\n008",
        "Lp.;Nr próbki;Średnica\n1;Bar 7;7,5\n2;008;7,5",
        "Probenliste;\nProbe;Bemerkung\nBar 7;\nProbe;Bemerkung\n008;Kratzer",
        "Партия\tОбразец\nП1\tBar 7\nП1\t008",
    ],
)
def test_one_list_as_labs_write_it(text):
    assert codes(text) == ["Bar 7", "008"]


def test_details_of_gear_pairs():
    rows = [["Pair no.", "Ritzel", "Rad", "Pinion teeth", "Batch no.", "Note"], [12, "R12", "W12", 29, "B1", "spare"]]
    (pair,) = read_specimens(xlsx({"a": rows})).rows
    assert (pair.code, pair.pinion, pair.wheel, pair.batch, pair.note) == ("12", "R12", "W12", "B1", "spare")


def test_an_unknown_first_row_and_unknown_columns_are_asked_about():
    with pytest.raises(Question, match="header or a specimen"):
        codes("Éprouvette\nA1")
    assert codes("Éprouvette\nA1", header_row=1) == ["A1"]
    with pytest.raises(Question, match="More than one column"):
        codes("1;A1\n2;A2")
    assert codes("1;A1\n2;A2", columns={"specimen": "B"}) == ["A1", "A2"]


def test_several_materials_in_one_list_are_pointed_out():
    assert "2 values" in read_specimens(b"Code;Material\nA1;C45\nA2;42CrMo4").warnings[0]


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"Code\nA1\nA2\nA1", 'Row 4, column A "Code": the code "A1" also stands in row 2'),
        (b"Code;Note\nA1;\n;spare", "Row 3.*missing"),
        (b"Code;Note", "no specimens"),
        (xlsx({"a": [["Code"], [datetime.date(2024, 3, 1)]]}), "Row 2.*date"),
    ],
    ids=["twice", "missing", "empty", "date"],
)
def test_a_wrong_list_is_refused_with_its_row(data, cause):
    with pytest.raises(InputError, match=cause):
        read_specimens(data)

"""A user who takes any answer that is offered comes to an end, and is told early of all that is open."""

import random

import pytest

from analysis import InputError
from campaigns.tables import Choices, Question, read_results
from campaigns.tables.problems import BadCells
from tests.tables.test_results import QUESTIONS, read

COLUMNS = [
    ["S;400;350;300", "Force;4;3;2", "load;23000;21000;19000", "S [tsi];1.250;1.150;1.050", "Sa;400;;300", "Qx;4;3;2"],
    ["N;52300;140200;1e7", "N;4,7;5,1;7", "log N;10,8;11,8;16,1", "N (lakh);5;14;100", "Life;52.300;140.200;"],
    ["Result;F;F;R", "censor;1;1;0", "Result;x;;o", "Status;gone;F;held", "suspended;0;0;1", "Smax;800;700;600"],
    [
        "censored;0;0;1",
        "event;1;0;0",
        "Bruch;1;1;1",
        "Runout;;;x",
        "Valid;yes;no;?",
        "Status;1;1;2",
        "N2;61000;150000;9e6",
    ],
    ["Notches;2;;2", "Count;1;1;70000", "Measured stress [bar];4;3;2", "Mean stress;0;0;10", "Strain;0,4;0,3;0,2"],
]


def tables():
    chance = random.Random(17)
    for _ in range(70):
        columns = [chance.choice(kind).split(";") for kind in COLUMNS if chance.random() < 0.8] or [["S", *"123"]]
        needs = chance.choice([(), ("stress", "cycles"), ("cycles",), ("stress", "stress_ratio", "strain_amplitude")])
        yield "\n".join(map(";".join, zip(*columns, strict=True))), needs
    for text, *_ in QUESTIONS:
        yield text.replace(" / ", "\n"), ()


def test_every_offered_answer_leads_on():
    chance, asked = random.Random(1), set()

    def question(data, choices, needs):
        try:
            read_results(data, choices, needs=needs)
        except InputError as stop:
            return stop if isinstance(stop, Question) else None

    for text, needs in tables():
        choices, seen = Choices(), []
        while (stop := question(text.encode(), choices, needs)) and stop.offers:
            seen.append(str(stop))
            asked.add(stop.field)
            onward = [choices.answered(field, value) for field, value, _ in stop.offers]
            for answered in onward[:4]:
                assert str(question(text.encode(), answered, needs)) not in seen, (text, answered.given())
            choices = chance.choice(onward)
    assert len(asked) >= 12


def test_bad_cells_of_every_kind_are_listed_together():
    with pytest.raises(BadCells) as refused:
        read("S;N;Result / 4OO;52300;F / 350;-5;F / 350;9e4;F / 300;#NV;R / 300;;F", needs=("stress", "cycles"))
    assert refused.value.rows == [2, 3, 5, 6]


def test_questions_that_do_not_hang_on_each_other_come_together():
    with pytest.raises(Question) as asked:
        read("Force;N;Result / 4;52,3;gone / 3;140;held")
    assert [stop.field for stop in (asked.value, *asked.value.further)] == [
        "stress_unit",
        "cycles_unit",
        *["outcome_word"] * 2,
    ]


def test_a_question_that_hangs_on_the_answer_waits():
    with pytest.raises(Question) as asked:
        read("Sa [tsi];Smax;N;Result / 4;800;52300;F", columns={})
    assert asked.value.further == []

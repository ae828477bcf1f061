"""What Runout's pages show in each language reads back. The words are copied from the catalogues."""

import pytest

from analysis import InputError
from tests.tables.test_endings import S, asked, lives, outcomes, remarked
from tests.tables.test_results import F, R, read

OUTCOMES = [
    "Outcome|Broke|Ran out|Stopped early|Invalid|stopped early, intact|had broken before its count",
    "Ausgang|Bruch|Durchläufer|Vorzeitig beendet|Ungültig|vorzeitig beendet, intakt"
    "|war vor seiner Schwingspielzahl gebrochen",
    "Výsledek|Lom|Bez lomu|Předčasně ukončená|Neplatná|předčasně ukončená, bez porušení"
    "|nastal před uvedeným počtem cyklů",
    "Rezultat|Złamanie|Baza osiągnięta|Próba przerwana|Próba nieważna|próba przerwana, bez uszkodzeń"
    "|złamała się przed podaną liczbą cykli",
    "Исход|Разрушение|База пройдена|Снят досрочно|Недействительно|снят досрочно, целым"
    "|разрушился раньше этого числа циклов",
]


@pytest.mark.parametrize("shown", OUTCOMES, ids=["en", "de", "cs", "pl", "ru"])
def test_the_outcomes(shown):
    title, *words = shown.split("|")
    counts = [81000, 10**7, 3100000, 500, 2200000, 90000]
    table = read(" / ".join([f"S;N;{title}", *(f"300;{n};{word}" for n, word in zip(counts, words, strict=True))]))
    assert outcomes(table) == [F, R, S, "invalid", S, F]
    assert lives(table)[-1] == (1, 90000, F)


@pytest.mark.parametrize(
    "word",
    [
        *("База не пройдена", "baza nie osiągnięta", "baza nieosiągnięta", "nicht vorzeitig beendet", "stopped"),
        *("stopped early, crack", "Vorzeitig beendet (Riss)", "снят досрочно?", "ukončená", "broke, intact"),
    ],
)
def test_words_that_say_more_or_less_are_asked_about(word):
    assert asked(f"S;N;Outcome / 400;81000;broke / 300;3100000;{word}").field == "outcome_word"


@pytest.mark.parametrize(
    "remark",
    ["stopped early", "vorzeitig beendet", "снят досрочно", "whole", "still in one piece", "held", "n/f", "heil"],
)
def test_a_remark_that_leaves_the_end_open_is_asked_about(remark):
    assert asked(remarked("Remarks", remark), runout_cycles=1e7).field == "outcome_word"


@pytest.mark.parametrize(
    ("title", "field"),
    [
        *((title, "origin") for title in ("Rissausgang", "Iniciace trhliny", "Iniciace", "Ognisko", "Очаг трещины")),
        *(("Způsob porušení", "mode"), ("Miejsce złamania", "place"), ("Notatka", "note")),
    ],
)
def test_the_headings_of_a_fracture(title, field):
    table = read(f"S;N;Outcome;{title} / 400;81000;broke;A7 / 300;1e7;ran out;")
    assert getattr(table.rows[0], field) == "A7"


@pytest.mark.parametrize(
    "title",
    [
        *("Zuletzt intakt", "Naposledy neporušeno", "Ostatnio bez uszkodzeń", "Последний осмотр без повреждений"),
        *("Schwingspiele, zuletzt intakt", "Cykly bez porušení", "Cykle bez uszkodzeń", "Циклы без повреждений"),
    ],
)
def test_the_count_when_last_seen_intact(title):
    table = read(f"S;{title};Cycles;Outcome / 400;41000;50000;broke / 350;130000;200000;broke")
    assert lives(table) == [(41000, 50000, F), (130000, 200000, F)]


@pytest.mark.parametrize(("yes", "no"), [("Ja", "Nein"), ("ano", "ne"), ("Tak", "Nie"), ("Да", "Нет")])
def test_yes_and_no_of_a_second_test(yes, no):
    text = f"S;N;Outcome;Retested / 300;1e7;ran out;{no} / 400;81000;broke;{yes}"
    assert [o.retested for o in read(text).observations] == [False, True]
    with pytest.raises(InputError, match="write yes or no"):
        read(text + "?")

import copy
import json
import pickle
from datetime import date

import pytest
from babel.messages import Catalog
from babel.messages.mofile import write_mo
from django.template import Context, Template

from analysis import InputError
from analysis.messages import Day, Message, Plural, all_of, has_code, sentences, translate, using
from analysis.stored_messages import restore_messages, with_messages, without_messages
from analysis.wording import number, with_unit
from campaigns.presentation import Fact
from campaigns.presentation.catalogues import GettextCatalogue


def broke(n, who="A.1 <b>{x}"):
    level = with_unit(number(312.5), "MPa")
    return Plural(
        "test.broke", "{n} bar broke at {level} ({who}).", "{n} bars broke at {level} ({who}).", n, level=level, who=who
    )


@pytest.fixture
def czech(tmp_path):
    catalogue = Catalog("cs")
    forms = [f"{{n}} {words} při {{level}} ({{who}})." for words in ("tyč praskla", "tyče praskly", "tyčí prasklo")]
    catalogue.add(("Other words.", "Other words."), forms, context="test.broke")
    catalogue.add("{first} and {last}", "{first} a {last}", context="list.and")
    catalogue.add("On {day}.", "Dne {day}.", context="test.day")
    (tmp_path / "cs/LC_MESSAGES").mkdir(parents=True)
    with (tmp_path / "cs/LC_MESSAGES/django.mo").open("wb") as file:
        write_mo(file, catalogue)
    with using(GettextCatalogue("cs", [tmp_path])):
        yield


def test_a_message_is_its_english_whatever_the_language(czech):
    assert broke(1, "x") == "1 bar broke at 312.5\xa0MPa (x)."
    assert json.loads(json.dumps(broke(12_000, "x"))) == "12\xa0000 bars broke at 312.5\xa0MPa (x)."


@pytest.mark.parametrize(("n", "words"), [(1, "tyč praskla"), (2, "tyče praskly"), (5, "tyčí prasklo")])
def test_plurals_and_numbers_follow_the_language_and_what_was_typed_does_not(czech, n, words):
    assert translate(broke(n, "v1.5 {x}")) == f"{n} {words} při 312,5\xa0MPa (v1.5 {{x}})."


def test_a_template_translates_and_escapes(czech):
    assert Template("{{ text }}").render(Context({"text": broke(2)})).endswith("312,5\xa0MPa (A.1 &lt;b&gt;{x}).")


def test_a_message_survives_storing_an_error_and_another_process(czech):
    day = Message("test.day", "On {day}.", day=Day(date(2026, 3, 9)))
    fact = Fact(sentences(broke(2, "x"), "", day), number(0.25), all_of(["a", "b", "c"]))
    expected = Fact("2 tyče praskly při 312,5\xa0MPa (x). Dne 09.03.2026.", "0,25", "a, b a c")
    stored = json.loads(json.dumps(with_messages(fact)))
    assert without_messages(stored) == vars(fact)
    for again in (Fact(**restore_messages(stored)), pickle.loads(pickle.dumps(fact)), copy.deepcopy(fact)):
        assert (again, translate(again)) == (fact, expected)
    assert has_code(str(InputError(fact.label)), "test.day")


def test_what_cannot_be_worded_stays_english(czech):
    assert translate(Message("test.unknown", "Half is {half}.", half=number(0.5))) == "Half is 0.5."
    assert translate(Message("test.day", "Some day.")) == "Some day."
    assert restore_messages({"text": "Kept.", "messages": {"text": {}, "gone/0": {"code": "a.b"}}}) == {"text": "Kept."}

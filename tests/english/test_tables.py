"""Tables and rig logs leave no English in another language."""

import json
import re

import pytest
from django.utils.html import strip_tags

from analysis import InputError
from analysis.messages import translate
from analysis.stored_messages import restore_messages, with_messages
from campaigns.base.languages import reading_in
from campaigns.riglogs.log import RigLog
from campaigns.riglogs.reader import read_log
from campaigns.tables import Question, read_results
from campaigns.tables.phrases import rows_named
from campaigns.tables.preview import headline, rows_table
from tests.support.catalogues import latin_words
from tests.support.rig_logs import confirm, drop, trends


def english_in(texts, locale):
    """Outside of what is quoted from the file."""
    with reading_in(locale):
        return latin_words(re.sub(r'"[^"]*"', "", " ".join(translate(list(texts)))))


def test_what_is_understood_of_a_table(pseudo_locale):
    table = read_results(
        b"Specimen;Stress amplitude [ksi];Cycles (thousands);Result;Batch;Colour\n"
        b"1;60;52,5;broken;1;\n1;50;300;broken;1;\nsee above\n3;40;200;run-out;2;\n4;40;20;run-out;2;\n"
    )
    stored = with_messages({"texts": [*table.understood, *table.warnings]})
    texts, rows = restore_messages(json.loads(json.dumps(stored)))["texts"], rows_table(table)
    assert len(table.warnings) >= 4
    assert english_in([*texts, headline(table), rows.caption, *rows.columns], pseudo_locale) == {"ksi"}


@pytest.mark.parametrize(
    ("content", "rows"),
    [
        (b"stress;cycles;outcome\nhigh;1000;failure\n300;#N/A;failure\n", {"2", "3"}),
        (b"stress;cycles;outcome\n300;1000;1\n200;9000;0\n", {"2"}),
        (b"stress,cycles,outcome\n300,900,failure\n280,1900,failure\n300,5,1000,failure\n", {"4"}),
        (b"stress;cycles\n300;1000\n200;2000000\n", set()),
        (b"%PDF-1.7", set()),
    ],
)
def test_a_refusal_is_translated_and_knows_its_rows(pseudo_locale, content, rows):
    with pytest.raises(InputError) as refused:
        read_results(content)
    stop = refused.value
    offers = [words for _, _, words in stop.offers] if isinstance(stop, Question) else []
    assert english_in([str(stop), *offers], pseudo_locale) == set()
    assert rows_named(str(stop)) == rows


def test_a_stored_log_keeps_its_notes(pseudo_locale):
    again = trends(3000).partition(b"\n")[2]
    log = RigLog.load(json.loads(json.dumps(read_log([trends(5000, broken=False), again]).stored())))
    assert log.notes
    assert english_in([log.columns, *log.notes], pseudo_locale) == set()


def test_the_doubts_about_a_log_are_kept_with_their_messages(lab, pseudo_locale):
    run = lab.start(lab.campaign(stock=1))
    reading = confirm(lab, drop(lab, run, trends(5000, 28.5, -28.5)), cycles=4000)
    assert len(reading.warnings) == 2
    reading.refresh_from_db()
    with reading_in(pseudo_locale):
        assert " to " not in translate(reading.held)
    assert english_in(reading.warnings, pseudo_locale) == set()


def test_the_pages_of_a_log_and_of_a_table(lab, client, pseudo_locale):
    def english_on(response):
        assert response.status_code == 200
        main = re.search(r"<main.*</main>", response.text, re.DOTALL)[0]
        return latin_words(re.sub(r"&quot;.*?&quot;|&\w+;", " ", strip_tags(main.replace("<", " <"))))

    client.force_login(lab.manager)
    client.defaults["HTTP_ACCEPT_LANGUAGE"] = pseudo_locale
    assert english_on(client.get("/import/")) == set()
    asking = client.post("/import/", {"text": "S;N;F\n300;1.000;1\n200;x;0\n"}, follow=True)
    assert english_on(asking) == {"pasted", "txt", "ksi", "psi", "kgf", "lbf", "kip", "bar"}
    run = lab.start(lab.campaign(stock=1))
    assert english_on(client.get(f"/rigs/{run.rig_id}/logs/")) == latin_words(run.rig.name)

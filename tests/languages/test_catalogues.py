"""The shipped catalogues. `python -m tests.support.catalogues` updates them, and lists what is left to do."""

import gettext
import io
from functools import cache

import pytest
from babel.messages import Catalog
from babel.messages.mofile import read_mo

from campaigns.evidence.reports.glyphs import Speller
from campaigns.presentation import translations
from campaigns.presentation.catalogues import SHIPPED, languages_in
from tests.support.catalogues import LANGUAGES, left_to_do, po_file, source_catalogue

each_language = pytest.mark.parametrize("language", LANGUAGES)


@cache
def shipped(language):
    return translations.read(po_file(language))


def test_each_shipped_language_is_tested():
    assert tuple(languages_in([SHIPPED])) == LANGUAGES


@each_language
def test_it_has_the_texts_of_the_source_and_no_others(language):
    def texts(catalogue):
        return {(entry.context, entry.id, " ".join(entry.auto_comments)) for entry in catalogue if entry.id}

    assert texts(shipped(language)) ^ texts(source_catalogue(language)) == set()
    assert not shipped(language).obsolete


@each_language
def test_no_translation_is_missing_fuzzy_or_faulty(language):
    assert left_to_do(shipped(language)) == []


@each_language
def test_the_compiled_file_is_up_to_date(language):
    def compiled(data):
        catalogue = read_mo(io.BytesIO(data))
        return catalogue.plural_forms, [(entry.context, entry.id, entry.string) for entry in catalogue if entry.id]

    assert compiled(po_file(language).with_suffix(".mo").read_bytes()) == compiled(
        translations.as_mo(shipped(language))
    )


@each_language
def test_the_font_of_reports_and_charts_has_every_letter(language):
    letters = {letter for entry in shipped(language) for form in translations.forms_of(entry.string) for letter in form}
    assert {letter for letter in letters if "[U+" in Speller()(letter + letter.upper())} == set()


@pytest.mark.parametrize(
    ("language", "forms"), [("de", "1011111"), ("cs", "2012222"), ("pl", "2012221"), ("ru", "2012201")]
)
def test_plurals_follow_the_unicode_cldr(language, forms):
    form_for = gettext.c2py(shipped(language).plural_expr)
    assert "".join(str(form_for(count)) for count in (0, 1, 2, 5, 12, 21, 22)) == forms


BARS, ADVISED = ("One bar", "{n} bars"), {"context": "a.b", "auto_comments": [translations.CUT_NOTES[". "]]}


@pytest.mark.parametrize(
    ("locale", "english", "translated", "more", "fault"),
    [
        ("cs", "At {level}.", "Při {level}.", {"context": "a.b"}, None),
        ("cs", "At {level}.", "", {}, "not translated"),
        ("cs", "At {level}.", "Při {level}.", {"flags": ["fuzzy"]}, "not translated"),
        ("cs", "At {level}.", "Při {hladina}.", {"context": "a.b"}, "placeholders differ"),
        ("cs", "At {level}.", "Při {level}}.", {"context": "a.b"}, "must not hold }"),
        ("cs", "Page #1 of #2", "Strana #1 z #3", {"context": "a.b"}, "placeholders differ"),
        ("cs", "At %(level)s", "Při %(level)s, 5 % níže", {}, "must not hold %"),
        ("cs", "<b>Now</b>", "<b>Teď", {}, "tags differ"),
        ("cs", "Close", 'Zavřít" onclick="', {}, 'must not hold "'),
        ("cs", BARS, ("Jedna tyč", "{n} tyče", "{n} tyčí"), {"context": "a.b"}, None),
        ("cs", BARS, ("{n} tyč", "{n} tyče"), {"context": "a.b"}, "3 forms"),
        ("ru", BARS, ("Один образец", "{n} образца", "{n} образцов"), {"context": "a.b"}, "placeholders differ"),
        ("cs", "It broke. Test more.", "Lom. Zkoušejte např. dál.", ADVISED, "as often as the English"),
    ],
)
def test_each_kind_of_fault_is_found(locale, english, translated, more, fault):
    catalogue = Catalog(locale)
    catalogue.add(english, translated, **more)
    assert [fault in line for line in left_to_do(catalogue)] == ([True] if fault else [])

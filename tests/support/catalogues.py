"""Every text of the source as a gettext catalogue, and a made-up language in which a missed one stands out.

`python -m tests.support.catalogues` brings the shipped .po files in line with the source, and compiles them.
"""

import ast
import io
import os
import re
from datetime import UTC, datetime
from functools import cache
from pathlib import Path

import django
from babel.messages import Catalog
from babel.messages.extract import extract
from babel.messages.mofile import write_mo
from babel.messages.pofile import read_po
from django.utils.translation.template import templatize

from campaigns.presentation import translations
from campaigns.presentation.catalogues import COMPILED, SHIPPED

LANGUAGES = ("cs", "de", "pl", "ru")
ROOT = Path(__file__).parents[2]
_TEXT_CALLS = {"Message": (1, 1), "Plural": (1, 2), "_": (0, 1), "gettext": (0, 1), "gettext_lazy": (0, 1)}
"""How many of their first arguments are a code, and how many then are English."""
PSEUDO = "ka"
"""Georgian has a decimal comma, and its letters stand in for the Latin ones."""
_LETTERS = str.maketrans({chr(start + n): chr(0x10D0 + n) for start in (ord("a"), ord("A")) for n in range(26)})
_KEPT = re.compile(r"(\{\w*\}|%\(\w+\)[sdr]|%[sd%]|<[^>]*>|&\w+;)")


def python_files():
    return sorted(file for package in ("analysis", "campaigns") for file in (ROOT / package).rglob("*.py"))


@cache
def source_texts():
    """Each as its code or None, and its English: a pair for a plural."""
    texts = set()
    for file in python_files():  # Babel's extractor confuses a call with one among its arguments.
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Call) and (shape := _TEXT_CALLS.get(getattr(node.func, "id", ""))):
                given = [one.value for one in node.args[: sum(shape)] if isinstance(one, ast.Constant)]
                if len(given) == sum(shape):
                    texts.add((given[0] if shape[0] else None, tuple(given[1:]) if shape[1] == 2 else given[-1]))
    for file in (ROOT / "templates").rglob("*.html"):
        calls = "\n".join(line.lstrip() for line in templatize(file.read_text(encoding="utf-8")).splitlines())
        texts |= {(context, words) for _, words, _, context in extract("python", io.BytesIO(calls.encode())) if words}
    return texts


def source_catalogue(locale):
    """Sorted by code and English, so that moving a text changes nothing."""
    from campaigns.evidence.reports import advice

    cut_at = dict.fromkeys([*advice.ENDS_IN_A_SENTENCE_OF_ADVICE, advice.ENDS_IN_TWO_SENTENCES_OF_ADVICE], ". ")
    cut_at |= dict.fromkeys(advice.ENDS_IN_A_CLAUSE_OF_ADVICE, ": ")
    begun, note = datetime(2027, 1, 2, tzinfo=UTC), "# Model-translated, and not reviewed by a native speaker."
    catalogue = Catalog(
        locale,
        project="Runout",
        version="1",
        header_comment=note,
        creation_date=begun,
        revision_date=begun,
        fuzzy=False,
    )
    catalogue.last_translator = catalogue.language_team = catalogue.msgid_bugs_address = "Runout"
    for code, words in sorted(source_texts(), key=lambda text: (text[0] or "~", translations.forms_of(text[1]))):
        catalogue.add(
            words, context=code, auto_comments=[translations.CUT_NOTES[cut_at[code]]] if code in cut_at else ()
        )
    return catalogue


def po_file(language):
    return (SHIPPED / language / COMPILED).with_suffix(".po")


def update(language):
    """A message whose English has changed keeps its translation, marked as fuzzy. Returns what is left to do."""
    known = [entry for entry in translations.read(po_file(language)) if entry.id]
    by_words, by_code = (
        {(one.context, one.id): one for one in known},
        {one.context: one for one in known if one.context},
    )
    catalogue = source_catalogue(language)
    for entry in filter(lambda entry: entry.id, catalogue):
        old = by_words.get((entry.context, entry.id)) or by_code.get(entry.context)
        if old and old.pluralizable == entry.pluralizable:
            entry.string = old.string
            entry.flags |= {"fuzzy"} if old.fuzzy or old.id != entry.id else set()
    po_file(language).write_bytes(translations.as_po(catalogue))
    po_file(language).with_suffix(".mo").write_bytes(translations.as_mo(catalogue))
    return left_to_do(catalogue)


def left_to_do(catalogue):
    open_ones = [(one, "not translated") for one in catalogue if one.id and not translations.is_translated(one)]
    return [f"{one.context or one.id}: {why}" for one, why in open_ones + translations.faults_in(catalogue)]


def pseudo(english):
    english = re.sub(r"(?<=\d)\.(?=\d)", ",", english)
    return "".join(part if n % 2 else part.translate(_LETTERS) for n, part in enumerate(_KEPT.split(english)))


def write_pseudo_locale(folder):
    """Runout's texts, and Django's own."""
    catalogue = source_catalogue(PSEUDO)
    for file in Path(django.__file__).parent.glob("**/locale/en/LC_MESSAGES/django.po"):
        with file.open("rb") as opened:
            for entry in filter(lambda entry: entry.id, read_po(opened)):
                catalogue.add(entry.id, context=entry.context)
    for entry in filter(lambda entry: entry.id, catalogue):
        entry.string = tuple(map(pseudo, entry.id)) if entry.pluralizable else pseudo(entry.id)
    (folder / PSEUDO / "LC_MESSAGES").mkdir(parents=True)
    with (folder / PSEUDO / "LC_MESSAGES" / "django.mo").open("wb") as file:
        write_mo(file, catalogue)


def latin_words(text):
    """What is left of English in a text of the pseudo-locale. One or two letters are a symbol or a unit."""
    return set(re.findall(r"\b[A-Za-z][a-z]{2,}\b", text))


if __name__ == "__main__":
    os.environ["DJANGO_SETTINGS_MODULE"] = "tests.settings"
    django.setup()
    for language in LANGUAGES:
        for line in update(language):
            print(language, line)

"""Every text of the source as a gettext catalogue, and a made-up language in which a missed one stands out."""

import io
import re
from pathlib import Path

import django
from babel.messages import Catalog
from babel.messages.extract import DEFAULT_KEYWORDS, extract
from babel.messages.mofile import write_mo
from babel.messages.pofile import read_po
from django.utils.translation.template import templatize

ROOT = Path(__file__).parents[2]
KEYWORDS = DEFAULT_KEYWORDS | {
    "Message": ((1, "c"), 2),
    "Plural": ((1, "c"), 2, 3),
    "gettext_lazy": None,
    "pgettext_lazy": ((1, "c"), 2),
}
PSEUDO = "ka"
"""Georgian has a decimal comma, and its letters stand in for the Latin ones."""
_LETTERS = str.maketrans({chr(start + n): chr(0x10D0 + n) for start in (ord("a"), ord("A")) for n in range(26)})
_KEPT = re.compile(r"(\{\w*\}|%\(\w+\)[sdr]|%[sd%]|<[^>]*>|&\w+;)")


def python_files():
    return sorted(file for package in ("analysis", "campaigns") for file in (ROOT / package).rglob("*.py"))


def source_catalogue(locale=None):
    sources = [file.read_text(encoding="utf-8") for file in python_files()]
    for file in sorted((ROOT / "templates").rglob("*.html")):
        calls = templatize(file.read_text(encoding="utf-8"))
        sources.append("\n".join(line.lstrip() for line in calls.splitlines()))
    catalogue = Catalog(locale)
    for source in sources:
        for _, words, _, context in extract("python", io.BytesIO(source.encode()), KEYWORDS):
            catalogue.add(words, context=context)
    return catalogue


def pseudo(english):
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

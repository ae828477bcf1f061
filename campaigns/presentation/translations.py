"""A .po file: what can be wrong with a translation, and the .mo file of those that are sound."""

import codecs
import gettext
import io
import re
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from babel.messages import Catalog
from babel.messages import Message as Entry
from babel.messages.mofile import write_mo
from babel.messages.pofile import read_po, write_po

CUT_NOTES = {
    ". ": "Reports leave out the closing advice. Keep it last, and keep the number of sentences.",
    ": ": "Reports leave out what follows the last colon. Keep it last, and keep the number of colons.",
}
"""For the translator of a text that is `Curtailed` at this mark."""

_PLACEHOLDER = re.compile(r"\{[^{}]*\}|%\(\w+\)[sdr]|%[sd]|#\d\b")
_TAG = re.compile(r"</?[a-z][^>]*>")
_COUNTS = range(200)


def read(path: Path) -> Catalog:
    return read_po(io.BytesIO(path.read_bytes().removeprefix(codecs.BOM_UTF8)), abort_invalid=True)


def as_po(catalogue: Catalog) -> bytes:
    for entry in catalogue:
        entry.flags &= {"fuzzy"}  # Babel takes any per cent sign for a placeholder, and an editor would insist on it.
    file = io.BytesIO()
    write_po(file, catalogue, width=0, no_location=True, ignore_obsolete=True)
    return file.getvalue()


def as_mo(catalogue: Catalog) -> bytes:
    """Without what is fuzzy, untranslated or faulty."""
    sound, left_out = Catalog(catalogue.locale, fuzzy=False), {id(entry) for entry, _ in faults_in(catalogue)}
    sound.mime_headers = [*catalogue.mime_headers, ("Content-Type", "text/plain; charset=utf-8")]
    for entry in catalogue:
        if is_translated(entry) and id(entry) not in left_out:
            sound.add(entry.id, entry.string, context=entry.context)
    file = io.BytesIO()
    write_mo(file, sound)
    return file.getvalue()


def is_translated(entry: Entry) -> bool:
    return bool(entry.id) and not entry.fuzzy and any(forms_of(entry.string))


def forms_of(words: str | Sequence[str] | None) -> list[str]:
    return [words] if isinstance(words, str) else list(words or ())


def faults_in(catalogue: Catalog) -> list[tuple[Entry, str]]:
    """Raises ValueError if the rule for plurals is unusable."""
    form_for = gettext.c2py(catalogue.plural_expr)
    uses = Counter(map(form_for, _COUNTS))
    if not uses.keys() <= set(range(catalogue.num_plurals)):
        raise ValueError("its Plural-Forms choose a form that it does not have")
    only_for_one = form_for(1) if uses[form_for(1)] == 1 else None
    translated = filter(is_translated, catalogue)
    return [(entry, fault) for entry in translated if (fault := _fault(entry, catalogue.num_plurals, only_for_one))]


def _fault(entry: Entry, plurals: int, only_for_one: int | None) -> str:
    english, forms = forms_of(entry.id), forms_of(entry.string)
    if len(forms) != (wanted := plurals if entry.pluralizable else 1) or not all(forms):
        return f"it needs {wanted} forms"
    one, many = (set(_PLACEHOLDER.findall(text)) for text in (english[0], english[-1]))
    count = {"{n}"} if entry.pluralizable and entry.context else set()
    # A page's text is HTML, perhaps within an attribute, and goes through the operator %. A message is escaped.
    reserved = "{}" if entry.context else '{}%<"'
    for place, form in enumerate(forms):
        needed = (one & many) - count if entry.pluralizable and place == only_for_one else many
        found = set(_PLACEHOLDER.findall(form))
        if differing := (needed - found) | (found - one - many - count):
            return f"the placeholders differ: {' '.join(sorted(differing))}"
        if sorted(_TAG.findall(form)) not in [sorted(_TAG.findall(text)) for text in english]:
            return "the HTML tags differ"
        if stray := (set(_words(form)) & set(reserved)) - set(_words(english[-1])):
            return f"it must not hold {' or '.join(sorted(stray))}"
        for mark, note in CUT_NOTES.items():
            if note in " ".join(entry.auto_comments) and form.count(mark) != english[-1].count(mark):
                return f"it needs {mark!r} as often as the English"
    return ""


def _words(text: str) -> str:
    return _PLACEHOLDER.sub("", _TAG.sub("", text.replace("%%", "")))

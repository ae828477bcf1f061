"""Bytes to text: byte-order marks, UTF-16 without one, and the code pages of the five languages."""

import codecs
import re

from analysis import InputError
from analysis.messages import Joined, Message
from campaigns.tables.headers import heading
from campaigns.tables.words import outcome_of

ENCODINGS = {
    "utf-8": "UTF-8",
    "utf-16": "UTF-16",
    "cp1252": Message("table.encoding.cp1252", "Western (Windows-1252)"),
    "cp1250": Message("table.encoding.cp1250", "Central European (Windows-1250)"),
    "cp1251": Message("table.encoding.cp1251", "Cyrillic (Windows-1251)"),
    "iso8859-2": Message("table.encoding.iso8859_2", "Central European (ISO 8859-2)"),
    "cp850": Message("table.encoding.cp850", "Western (DOS 850)"),
    "cp852": Message("table.encoding.cp852", "Central European (DOS 852)"),
    "cp866": Message("table.encoding.cp866", "Cyrillic (DOS 866)"),
    "koi8-r": Message("table.encoding.koi8_r", "Cyrillic (KOI8-R)"),
    "mac-roman": Message("table.encoding.mac_roman", "Western (Mac)"),
}
MENDED = Message("table.encoding_mended", "UTF-8 with stray bytes")
_CODE_PAGES = tuple(ENCODINGS)[2:]
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_ALPHABETS = tuple(
    re.compile(f"[{letters}]+")
    for letters in ("a-zäöüß", "a-ząćęłńóśźż", "a-záčďéěíňóřšťúůýž", "a-zàâçéèêîïôûñáíóúåøæ", "а-яё")
)
_SYMBOLS = frozenset("\xa0²³°µ×·±–—„“”‘’«»№€§ØøÆ…")
_CONTROL = re.compile("[\x00-\x08\x0e-\x19]")


def decode(data: bytes, encoding: str | None = None) -> tuple[str, str]:
    """The text, and the name of its encoding."""
    chosen = encoding or _marked(data)
    try:
        text = data.decode(chosen or "utf-8")
    except UnicodeError as error:
        if chosen and chosen != "utf-8":
            raise InputError(
                Message(
                    "table.broken_encoding",
                    "The file is not whole {encoding} text: {error}.",
                    encoding=chosen,
                    error=error,
                ),
                field="encoding",
            ) from None
        chosen = MENDED if chosen or _mostly_utf8(data) else _code_page(data)
        text = _mended(data) if chosen == MENDED else data.decode(chosen, "replace")
    except (LookupError, ValueError):
        raise InputError(
            Message(
                "table.unknown_encoding",
                "There is no encoding {encoding}. Try one of {items}.",
                encoding=repr(encoding),
                items=Joined(", ", ENCODINGS),
            ),
            field="encoding",
        ) from None
    text = text.lstrip("\ufeff").rstrip("\x00\x1a")
    if _CONTROL.search(text):
        raise InputError(
            Message(
                "table.control_characters",
                "This file is neither text nor a workbook: it holds control characters. Save the table as CSV or xlsx.",
            ),
            field="file",
        )
    return text, chosen or "utf-8"


def _marked(data: bytes) -> str | None:
    for mark, name in _MARKS:
        if data.startswith(mark):
            return name
    # Without a mark, UTF-16 shows by the zero byte beside each digit and separator.
    even, odd = data[0:4000:2].count(0), data[1:4000:2].count(0)
    if max(even, odd) > max(min(len(data), 4000) // 20, 4 * min(even, odd)) and b"\0\0\0" not in data[:4000]:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _mostly_utf8(data: bytes) -> bool:
    """In a code page, bytes seldom fall so that they spell a European letter or a symbol in UTF-8."""
    text = data[:500_000].decode("utf-8", "surrogateescape")
    spelled = len(re.findall("[\xa0-\u017f\u0391-\u03c9\u0401-\u0451\u2010-\u22ff]", text))
    return data.startswith(codecs.BOM_UTF8) or spelled >= len(re.findall("[\udc80-\udcff]", text))


def _mended(data: bytes) -> str:
    """A stray byte was most likely typed in Windows."""
    text = data.decode("utf-8", "surrogateescape")
    return re.sub("[\udc80-\udcff]", lambda stray: bytes([ord(stray[0]) & 0xFF]).decode("cp1252", "replace"), text)


def _code_page(data: bytes) -> str:
    """The code page in which the file's words look most like words. Lab tables are too short for statistics."""
    words = list(dict.fromkeys(re.findall(rb"[A-Za-z\x80-\xff]{1,40}", data[:500_000])))
    sample = b" ".join([word for word in words if not word.isascii()][:500])
    texts = {name: sample.decode(name, "replace") for name in _CODE_PAGES}
    return max(texts, key=lambda name: _likeness(texts[name]) + 10 * sum(map(_is_known, texts[name].split()[:30])))


def _is_known(word: str) -> bool:
    return word.lower() == "mm²" or (word.isalpha() and bool(heading(word).role or outcome_of(word)))


def _likeness(text: str) -> int:
    score = 0
    for word in re.findall(r"[^\W\d_²³µº]+|[^ ]", text):
        special = sum(not char.isascii() for char in word)
        if word in _SYMBOLS:
            score += 2
        elif special:
            cased = word[1:].islower() or word.isupper() or len(word) <= 3
            spelled = any(alphabet.fullmatch(word.lower()) for alphabet in _ALPHABETS)
            # Latin words are not made of accents alone; that is Cyrillic in the wrong code page.
            accents_only = special == len(word) > 2 and not _ALPHABETS[-1].fullmatch(word.lower())
            score += special * (2 if cased and spelled and not accents_only else -2)
    return score

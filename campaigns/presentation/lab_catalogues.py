"""A lab's own translations: locale/LOCALE.po in its data folder. Only a checked copy of each is ever read."""

import hashlib
import logging
import shutil
import tempfile
from pathlib import Path

from babel import UnknownLocaleError
from babel.messages import Catalog
from babel.messages.pofile import PoFileError

from analysis import InputError, __version__
from campaigns.presentation import translations
from campaigns.presentation.catalogues import COMPILED, SHIPPED, languages_in, locale_of

logger = logging.getLogger(__name__)


def catalogue_folders(data_folder: Path) -> list[Path]:
    """The lab's before Runout's. What has changed since the last call is checked and compiled."""
    checked, kept = data_folder / "locale" / "checked", set()
    for source in sorted(checked.parent.glob("*.po")):
        try:
            kept.add(_compile(source, checked))
        except (InputError, OSError) as error:
            logger.warning("A translation is not used. %s", error)
    for folder in set(checked.glob("*")) - kept:
        shutil.rmtree(folder, ignore_errors=True)
    return [checked, SHIPPED]


def file_for(language: str, data_folder: Path) -> Path:
    return data_folder / "locale" / f"{_locale(language)}.po"


def first_version(language: str) -> bytes:
    """Runout's own catalogue of that language, or else all texts without a translation."""
    locale = _locale(language)
    if (shipped := (SHIPPED / locale / COMPILED).with_suffix(".po")).exists():
        return shipped.read_bytes()
    new = Catalog(locale, project="Runout", version=__version__, header_comment="", fuzzy=False)
    for entry in translations.read((SHIPPED / languages_in([SHIPPED])[0] / COMPILED).with_suffix(".po")):
        if entry.id:
            new.add(entry.id, context=entry.context, auto_comments=entry.auto_comments)
    return translations.as_po(new)


def checked(source: Path) -> tuple[Catalog, list[str]]:
    """The catalogue, and a line for each translation that is left out."""
    try:
        catalogue = translations.read(source)
        faults = translations.faults_in(catalogue)
    except (PoFileError, ValueError, LookupError, ArithmeticError, SyntaxError) as error:
        raise InputError(f"{source} cannot be read as a .po file: {error}.") from None
    return catalogue, [f"{source.name}, line {entry.lineno}: {fault}." for entry, fault in faults]


def _locale(language: str) -> str:
    try:
        locale = locale_of(language.replace("_", "-"))
    except (UnknownLocaleError, ValueError):
        raise InputError(f"{language!r} is not the code of a language, such as fr or pt_BR.") from None
    if locale.language == "en":
        raise InputError("The English cannot be changed: it is what is stored and signed.")
    return str(locale)


def _compile(source: Path, into: Path) -> Path:
    folder = into / _locale(source.stem)
    stamp, digest = folder / "source", f"{__version__} {hashlib.sha256(source.read_bytes()).hexdigest()}".encode()
    if not (stamp.exists() and stamp.read_bytes() == digest and (folder / COMPILED).exists()):
        catalogue, faults = checked(source)
        for fault in faults:
            logger.warning("A translation is left out. %s", fault)
        _write(folder / COMPILED, translations.as_mo(catalogue))
        _write(stamp, digest)
    return folder


def _write(path: Path, data: bytes) -> None:
    """At one stroke, since the site and its workers start together."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.NamedTemporaryFile(dir=path.parent, delete=False) as draft:
        draft.write(data)
    Path(draft.name).replace(path)

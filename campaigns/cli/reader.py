"""The language that a calculator answers in, and numbers typed in it."""

import argparse
from typing import Any

from analysis import InputError
from analysis.messages import Catalogue, decimal_mark, translate


class Parser(argparse.ArgumentParser):
    """Its flags, and those of its commands, take a number as an answer prints it: also 312,5 or 1 250 000."""

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self.register("type", float, _number)


def catalogue_for(language: str | None, parser: argparse.ArgumentParser) -> Catalogue | None:
    if language is None or language.lower() in ("en", "en-gb"):
        return None
    from campaigns.base.home import data_folder
    from campaigns.presentation.catalogues import GettextCatalogue, languages_in
    from campaigns.presentation.lab_catalogues import catalogue_folders

    folders, language = catalogue_folders(data_folder()), language.replace("_", "-").lower()
    if language not in languages_in(folders):
        parser.error(f"--language takes one of: {', '.join(['en', *languages_in(folders)])}")
    return GettextCatalogue(language, folders)


def _number(text: str) -> float:
    """1.250 is what a program means by it, except in a language whose point may group thousands."""
    from campaigns.tables.numbers import parse_typed, readings

    found = readings(text)
    if found.any is None or ("." in text and "," not in text and found.point is not None and decimal_mark() == "."):
        return float(text)
    try:
        return parse_typed(text)
    except InputError as error:
        raise argparse.ArgumentTypeError(translate(str(error))) from None

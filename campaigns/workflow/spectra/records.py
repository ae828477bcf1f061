"""Putting a spectrum on record."""

import io
from dataclasses import replace
from typing import Any

from django.core.files import File
from django.db import transaction

from analysis import InputError
from analysis.messages import Message, sentences
from analysis.plain import plain
from analysis.spectra.spectrum import CLASSES
from analysis.spectra.spectrum import Spectrum as Blocks
from campaigns.calculators.spectra.rainflow import count_history
from campaigns.models import Role, Spectrum, User
from campaigns.tables import Choices
from campaigns.tables.problems import RESULTS_FILE, Limits
from campaigns.tables.spectra import read_spectrum
from campaigns.workflow.services.attachments import add_attachment
from campaigns.workflow.services.base import (
    add_to_lab,
    begin_lab_change,
    require_reason,
    require_role,
    save_lab_change,
)

HISTORY_FILE = Limits(megabytes=200)
SOURCES = {
    "blocks": Message("spectrum_form.blocks", "A table of blocks"),
    "history": Message("spectrum_form.history", "A measured history"),
}


def register_spectrum(
    *,
    actor: User,
    name: str,
    file: File,
    source: str = "blocks",
    unit: str = "",
    repeats: bool = False,
    classes: int | None = None,
    **reading: Any,
) -> Spectrum:
    """`reading` settles what the file leaves open, as in `Choices.from_values`."""
    require_role(actor, Role.MANAGER)
    choices = Choices.from_values(reading)
    (HISTORY_FILE if source == "history" else RESULTS_FILE).check_size(file.size)
    file.seek(0)
    if source == "history":
        counted = count_history(io.BytesIO(file.read()), choices, repeats=repeats, classes=classes or CLASSES)
        blocks, understood = counted.spectrum, counted.understood
    else:
        blocks, told = read_spectrum(file.read(), choices)
        understood = sentences(*told)
    record = Spectrum(name=name, blocks=plain(replace(_in_unit(blocks, unit), name=name)), reading=understood)
    record.full_clean(exclude=["attachment"])
    description = Message("attachment.spectrum", "Source of a load spectrum")
    record.attachment = add_attachment(
        actor=actor, file=file, description=description, largest_megabytes=HISTORY_FILE.megabytes
    )
    with transaction.atomic():
        return add_to_lab(record, "spectrum.registered", actor=actor)


@transaction.atomic
def withdraw_spectrum(*, actor: User, spectrum: Spectrum, reason: str) -> Spectrum:
    """It is offered no more. Campaigns and calculations that have it keep it."""
    require_role(actor, Role.MANAGER)
    reason = require_reason(reason)
    record, before = begin_lab_change(spectrum, {"withdrawal_reason": reason})
    return save_lab_change(record, before, "spectrum.withdrawn", actor=actor, reason=reason)


def _in_unit(blocks: Blocks, unit: str) -> Blocks:
    if not unit or unit == blocks.unit:
        return blocks
    if blocks.unit or not blocks.peak:
        raise InputError(
            Message(
                "spectrum_form.other_unit",
                "The file's loads are not in {unit}: it has a unit of its own, or only shares of the peak.",
                unit=unit,
            ),
            field="unit",
        )
    return replace(blocks, unit=unit)

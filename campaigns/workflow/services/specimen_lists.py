"""Specimens from a file: all rows or none, and those that are registered already are passed over."""

from collections.abc import Sequence
from dataclasses import dataclass

from django.core.exceptions import ValidationError
from django.core.files.base import ContentFile
from django.db import transaction

from analysis import InputError
from analysis.messages import Joined, Message, Plural, sentences
from campaigns.models import Design, Material, Role, Specimen, User
from campaigns.tables import Choices
from campaigns.tables.phrases import cased
from campaigns.tables.problems import quoted
from campaigns.tables.specimens import SPECIMEN_TITLES, ListedSpecimen, read_specimens
from campaigns.workflow.sections import off_tolerance
from campaigns.workflow.services.attachments import add_attachment
from campaigns.workflow.services.base import lock_lab, require_role
from campaigns.workflow.services.specimens import register_specimens

_DETAILS = ("batch", "pinion", "wheel", "note")


@dataclass(frozen=True)
class ListImport:
    specimens: Sequence[Specimen]
    known: int
    understood: Sequence[str]
    warnings: Sequence[str]


def import_specimens(
    *,
    actor: User,
    design: Design,
    material: Material,
    name: str,
    data: bytes,
    batch: str = "",
    choices: Choices | None = None,
) -> ListImport:
    """`batch` is for the rows that name none of their own."""
    require_role(actor, Role.MANAGER)
    listed = read_specimens(data, choices)
    for row in listed.rows:
        _check_lengths(row)
    specimens: list[Specimen] = []
    with transaction.atomic():
        lock_lab()
        if new := _unregistered(listed.rows, design, material):
            file = add_attachment(
                actor=actor,
                file=ContentFile(data, name=name),
                description=Message("attachment.specimen_list", "Specimen list"),
            )
            specimens = register_specimens(
                actor=actor,
                design=design,
                material=material,
                batch=batch,
                codes=[row.code for row in new],
                details={
                    row.code: {detail: getattr(row, detail) for detail in _DETAILS} | dict(row.dimensions)
                    for row in new
                },
                data={"file": file.name, "sha256": file.sha256, "attachment": file.pk},
            )
    off = [Joined(": ", [str(each), text]) for each in specimens for text in off_tolerance(design, each.dimensions)]
    more = (
        [
            Plural(
                "import.more_off_tolerance",
                "{more} more measurements are outside it.",
                "{more} more measurements are outside it.",
                len(off) - 10,
                more=len(off) - 10,
            )
        ]
        if off[10:]
        else []
    )
    warnings = [*listed.warnings, *off[:10], *more]
    return ListImport(specimens, len(listed.rows) - len(specimens), listed.understood, warnings)


def _check_lengths(row: ListedSpecimen) -> None:
    for name in ("code", *_DETAILS):
        try:
            Specimen._meta.get_field(name).run_validators(getattr(row, name))  # type: ignore[union-attr]
        except ValidationError as error:
            field = cased(SPECIMEN_TITLES["specimen" if name == "code" else name], name)
            raise InputError(
                Message(
                    "import.bad_detail",
                    "Row {row}, {field}: {problem}",
                    row=row.row,
                    field=field,
                    problem=sentences(*error.messages),
                ),
                field="file",
            ) from error


def _unregistered(rows: Sequence[ListedSpecimen], design: Design, material: Material) -> list[ListedSpecimen]:
    known = Specimen.objects.in_bulk([row.code for row in rows], field_name="code")
    for row in rows:
        specimen = known.get(row.code)
        if specimen and (specimen.design_id, specimen.material_id) != (design.pk, material.pk):
            raise InputError(
                Message(
                    "import.code_taken",
                    "Row {row}: the code {code} belongs to a {design} in {material}.",
                    row=row.row,
                    code=quoted(row.code),
                    design=specimen.design,
                    material=specimen.material,
                ),
                field="file",
            )
    return [row for row in rows if row.code not in known]

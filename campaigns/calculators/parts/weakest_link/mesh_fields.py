"""Which of a mesh's results is the load, and whether it is a stress or a strain."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from analysis import InputError
from analysis.argument_names import argument_name
from analysis.messages import Joined, Message, sentences
from analysis.parts.reference import Floats, Quantity
from analysis.parts.surface import Faces
from analysis.wording import number
from campaigns.calculators.parts.weakest_link.header import COMPONENTS, role_of
from campaigns.calculators.parts.weakest_link.vtu import Array
from campaigns.tables.problems import Question, quoted

MESH_QUANTITIES: dict[str, str] = {
    "stress": Message("mesh.is_stress", "a stress"),
    "strain": Message("mesh.is_strain", "a total strain, as a ratio"),
}

_NAMES: dict[Quantity, str] = {
    "strain": r"strain|dehnung|^(e|le|ee|me|eps|epsi|epsilon|epto|epel|epsi_\w+)(?![a-z])|_epsi_",
    "stress": r"stress|sigma|spannung|cauchy|^(s|sief|sigm)(?![a-z])|_(sief|sigm)_",
}
_NOT_THE_LOAD = re.compile(
    "plast|inelast|therm|creep|kriech|energ|densit|deviat|back|yield|error|ratio|factor|triax|modul|"
    "(?<![a-z])(rate|pl?|th)(?![a-z])"
)
"""A part of the stress or strain, or something derived from it."""
_AS_MATRIX = [0, 4, 8, 1, 5, 2]


@dataclass(frozen=True, eq=False)
class Field:
    """A row for each node or each cell: a tensor in the order of `COMPONENTS`, or one value."""

    values: Floats
    at_nodes: bool
    quantity: Quantity | None

    @property
    def is_tensor(self) -> bool:
        return bool(self.values.shape[1] == 6)

    def on(self, faces: Faces) -> Floats:
        return faces.of_nodes(self.values) if self.at_nodes else self.values[faces.cell_of_each_point]


def load_fields(
    arrays: Sequence[Array], *, named: str | None, stated: str | None, preferred: Quantity
) -> tuple[dict[str, Field], Quantity]:
    """The load's steps by name, and what they hold. That is `stated`, or their names say it; it is never guessed."""
    if stated and stated not in MESH_QUANTITIES:
        raise InputError(Message("mesh.unknown_quantity", "A result is a stress or a strain."), field="mesh_quantity")
    if not (fields := _fields(arrays)):
        raise InputError(
            Message("mesh.no_results", "The mesh holds no stress or strain. Save it with the solver's results."),
            field="file",
        )
    chosen = _named(fields, named) if named else _likeliest(fields, [stated] if stated else [preferred, *_NAMES])
    kinds = {stated or field.quantity for field in chosen.values()}
    if len(kinds - {None}) > 1 or len({field.is_tensor for field in chosen.values()}) > 1:
        raise InputError(Message("mesh.mixed_steps", "The load steps must be results of one kind."), field="mesh_field")
    if None in kinds:
        raise _what_is(*next(item for item in chosen.items() if not item[1].quantity))
    held: Quantity = "strain" if "strain" in kinds else "stress"
    return {name: replace(field, values=field.values.astype(float)) for name, field in chosen.items()}, held


def field_caveats(fields: Sequence[Field], quantity: Quantity) -> list[str]:
    caveats: list[str] = []
    if not all(field.at_nodes for field in fields):
        caveats.append(
            Message(
                "mesh.cell_values",
                "The {quantity} is that of whole cells, which is less than at the surface of a notch, so the "
                "risk comes out too low. Save the results at the nodes.",
                quantity=argument_name(quantity),
            )
        )
    if quantity == "strain" and fields[0].is_tensor:
        caveats.append(
            Message(
                "mesh.shear_components",
                "The shear strains were read as tensor components, half of γ. Some solvers write γ itself.",
            )
        )
    return caveats


def _fields(arrays: Sequence[Array]) -> dict[str, Field]:
    """The tensors and scalars by name. Of two with one name the nodes' is kept, which has the surface's values."""
    fields: dict[str, Field] = {}
    for at_nodes in (False, True):
        components = {}
        for array in (array for array in arrays if array.at_nodes == at_nodes):
            name, values = array.name, array.values
            if values.shape[1] in (6, 9):
                order = _AS_MATRIX if values.shape[1] == 9 else _stated_order(array)
                fields[name] = Field(values[:, order], at_nodes, _quantity_in(name))
            elif values.shape[1] == 1 and (role := role_of(name))[1:] in COMPONENTS:
                components[role] = values
            elif values.shape[1] == 1:
                fields[name] = Field(values, at_nodes, _quantity_in(name))
        if all(f"s{c}" in components for c in COMPONENTS):
            fields["SXX…SXZ"] = Field(np.hstack([components[f"s{c}"] for c in COMPONENTS]), at_nodes, "stress")
    return fields


def _quantity_in(name: str) -> Quantity | None:
    kinds = [kind for kind, words in _NAMES.items() if re.search(words, name.lower()) or role_of(name) == kind]
    return kinds[0] if len(kinds) == 1 and not _NOT_THE_LOAD.search(name.lower()) else None


def _stated_order(array: Array) -> list[int]:
    """VTK's order is that of `COMPONENTS`, but some programs keep their own, and name the components."""
    places = {role_of(f"s{name[-2:]}")[1:]: place for place, name in array.components.items() if place < 6}
    return [places[c] for c in COMPONENTS] if places.keys() == set(COMPONENTS) else list(range(6))


def _named(fields: dict[str, Field], named: str) -> dict[str, Field]:
    names = [named] if named in fields else [name.strip() for name in named.split(",")]
    if not all(name in fields for name in names):
        raise _which(fields, Message("mesh.unknown_result", "The mesh has no result {name}.", name=quoted(named)))
    return {name: fields[name] for name in names}


def _likeliest(fields: dict[str, Field], kinds: Sequence[str]) -> dict[str, Field]:
    """The one result of the first of these kinds that the mesh has, or else its only tensor, if that is unknown."""
    tensors = {name: field for name, field in fields.items() if field.is_tensor}
    amplitudes = {name: field for name, field in fields.items() if role_of(name) in _NAMES}
    for among in (tensors, amplitudes):
        for kind in kinds:
            if len(found := {name: field for name, field in among.items() if field.quantity == kind}) == 1:
                return found
            if found:
                raise _which(
                    fields, Message("mesh.several_results", "The mesh has several results that could be the load.")
                )
    if [field.quantity for field in tensors.values()] == [None]:
        return tensors
    raise _which(fields, Message("mesh.no_load", "No result is plainly the stress or strain that is wanted."))


def _which(fields: dict[str, Field], why: str) -> Question:
    listed = Joined(", ", (quoted(name, 30) for name in list(fields)[:12]))
    return Question(
        sentences(why, Message("mesh.name_one", "Name one of {results}.", results=listed)),
        field="mesh_field",
        answers={name: name for name in fields},
    )


def _what_is(name: str, field: Field) -> Question:
    question = Message(
        "mesh.stress_or_strain",
        "Is {name} a stress or a total strain? Its name does not say, and its values reach {largest}. If it is "
        "neither, such as a plastic strain alone, use another result.",
        name=quoted(name, 30),
        largest=number(float(np.abs(field.values[np.isfinite(field.values)]).max(initial=0))),
    )
    return Question(question, field="mesh_quantity", answers=MESH_QUANTITIES)

"""Checking a project's factors, and the variants' names against them."""

import math
from typing import Any

from analysis import InputError
from analysis.messages import Message
from campaigns.models import Project

MOST_VARIANTS = 24
_LONGEST_NAME = 100


def checked_factors(factors: Any) -> list[dict[str, Any]]:
    """Without stray spaces."""
    if not isinstance(factors, list) or not all(map(_is_factor, factors)):
        raise _refusal(Message("project.factor_shape", "Give each factor a name and at least two values."))
    tidy: list[dict[str, Any]] = [
        {"name": _tidy(factor["name"]), "values": [*map(_tidy, factor["values"])]} for factor in factors
    ]
    for words in ([factor["name"] for factor in tidy], *(factor["values"] for factor in tidy)):
        folded = [word.casefold() for word in words]
        if twice := [word for word in words if folded.count(word.casefold()) > 1]:
            raise _refusal(Message("project.factor_twice", "“{word}” is given twice.", word=twice[0]))
    number = math.prod(len(factor["values"]) for factor in tidy)
    if number > MOST_VARIANTS:
        raise _refusal(
            Message("project.too_many_variants", "A project has at most {most} variants.", most=MOST_VARIANTS)
        )
    names = Project(factors=tidy).combinations
    if tidy and len(names) < number:
        raise _refusal(Message("project.same_names", "Two variants would have the same name. Leave out the commas."))
    if any(len(name) > _LONGEST_NAME for name in (*names, *(factor["name"] for factor in tidy))):
        raise _refusal(Message("project.long_name", "Keep each name within {most} characters.", most=_LONGEST_NAME))
    return tidy


def checked_variant(project: Project, name: str, *, field: str = "variant") -> str:
    """As the project spells it."""
    name, allowed = _tidy(name), project.combinations
    known = allowed or project.campaigns.values_list("variant", flat=True)
    if spelt := next((one for one in known if one.casefold() == name.casefold()), None):
        return spelt
    if not name:
        raise InputError(Message("project.needs_variant", "Name the variant that this campaign tests."), field=field)
    if allowed or field == "reference":
        raise InputError(
            Message(
                "project.unknown_variant",
                "{project} has no variant “{name}”. It has: {known}.",
                project=project,
                name=name,
                known="; ".join(dict.fromkeys(known)) or "–",
            ),
            field=field,
        )
    return name


def _is_factor(factor: Any) -> bool:
    if not isinstance(factor, dict) or set(factor) != {"name", "values"} or not isinstance(factor["values"], list):
        return False
    words = [factor["name"], *factor["values"]]
    return len(words) > 2 and all(
        isinstance(word, str) and word.strip() and _tidy(word).isprintable() for word in words
    )


def _tidy(text: str) -> str:
    return " ".join(text.split())


def _refusal(why: str) -> InputError:
    return InputError(why, field="factors")

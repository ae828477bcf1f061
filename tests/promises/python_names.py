"""Modules, functions and classes, named as in `analysis.curves:fit_censored`."""

import dataclasses
import inspect
import pkgutil
from contextlib import suppress
from enum import Enum
from functools import reduce
from importlib import import_module
from inspect import Parameter

from tests.promises.offers import Offer, terms

PACKAGES = ("analysis", "campaigns")
OFFERED = ("campaigns.tables", "campaigns.evaluators")
"""With the packages of `analysis`, these offer the names in their `__all__`."""
DEPLOYED = (
    "campaigns.settings",
    "campaigns.wsgi",
    "campaigns.wsgi:application",
    "campaigns.celery",
    "campaigns.celery:app",
)
"""What a server's files name."""


def names():
    """Everything that the running code offers."""
    yield from DEPLOYED
    inside = pkgutil.walk_packages(import_module("analysis").__path__, "analysis.")
    for package in ("analysis", *(found.name for found in inside if found.ispkg), *OFFERED):
        if hasattr(module := import_module(package), "__all__"):
            yield package
            yield from _names_in(module)


def describe(wanted) -> Offer:
    """The terms of those names that can be reached, in the way that a program reaches them."""
    offer = {}
    for name in wanted:
        try:
            value = look_up(name)
        except (ImportError, AttributeError):
            continue
        offer[name] = _terms_of(value)
    return offer


def look_up(name):
    module, _, path = name.partition(":")
    return reduce(getattr, path.split(".") if path else (), import_module(module))


def parameters(function):
    try:
        listed = list(inspect.signature(function).parameters.values())
    except ValueError:  # A class that keeps a built-in's constructor.
        return {}
    rest = {Parameter.VAR_POSITIONAL: "*", Parameter.VAR_KEYWORD: "**"}
    by_position = {Parameter.POSITIONAL_ONLY: "/", Parameter.POSITIONAL_OR_KEYWORD: ""}
    listed = [p for p in listed if p.name != "self"]
    return {
        "order": [p.name + by_position[p.kind] for p in listed if p.kind in by_position],
        "has": [rest.get(p.kind, p.name) for p in listed if p.kind not in by_position],
        "needs": [p.name for p in listed if p.default is p.empty and p.kind not in rest],
    }


def _names_in(module):
    for name in module.__all__:
        yield f"{module.__name__}:{name}"
        if inspect.isclass(value := getattr(module, name)):
            methods = (member for member in _members(value) if _is_code(getattr(value, member, None)))
            yield from (f"{module.__name__}:{name}.{method}" for method in methods)


def _is_code(value):
    """A class, function or method of ours, also behind a cache."""
    if not (inspect.isclass(value) or inspect.isroutine(value) or "__wrapped__" in getattr(value, "__dict__", ())):
        return False
    return callable(value) and (getattr(value, "__module__", None) or "").partition(".")[0] in (*PACKAGES, "tests")


def _terms_of(value):
    if not _is_code(value):
        return {}
    if not inspect.isclass(value):
        return terms(**parameters(value))
    constructed_by_library = issubclass(value, Enum)
    return terms(members=_members(value), **({} if constructed_by_library else parameters(value)))


def _members(cls):
    own = {name: value for base in reversed(cls.__mro__) if _is_code(base) for name, value in vars(base).items()}
    if issubclass(cls, Enum):
        found = {*own, *cls.__members__}
    else:
        found = set(own)
        with suppress(TypeError):
            found |= {field.name for field in dataclasses.fields(cls)}
    return {name for name in found if not name.startswith("_")}

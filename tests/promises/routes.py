"""The REST API as its schema gives it, and the addresses of the pages."""

import re

from django.urls import URLResolver, get_resolver
from drf_spectacular.generators import SchemaGenerator

from tests.promises.offers import Offer, terms


def describe_pages() -> Offer:
    """The API's regular expressions are left to its schema. A parameter's name is no part of an address."""
    return {re.sub(r"<(?:(\w+):)?\w+>", lambda m: f"<{m[1] or 'str'}>", path): {} for path in _paths(get_resolver())}


def _paths(resolver, prefix="/"):
    for entry in resolver.url_patterns:
        path = f"{prefix}{entry.pattern}"
        if isinstance(entry, URLResolver):
            yield from _paths(entry, path)
        elif "^" not in path:
            yield path


def describe_api(schema=None) -> Offer:
    schema = schema or SchemaGenerator().get_schema(public=True)
    components = schema["components"]["schemas"]
    offer, refusals = {}, []
    for path, methods in schema["paths"].items():
        for method, operation in methods.items():
            route = f"{method.upper()} {path}"
            query = [parameter for parameter in operation.get("parameters", ()) if parameter["in"] == "query"]
            shape = {
                "properties": {parameter["name"]: parameter["schema"] for parameter in query},
                "required": [parameter["name"] for parameter in query if parameter.get("required")],
            }
            offer[route] = terms(**_fields([shape], components))
            offer[f"{route} request"] = _body(operation.get("requestBody", {}), components)
            for status, response in operation["responses"].items():
                has = _body(response, components).get("has", [])
                if status.startswith("2"):
                    offer[f"{route} response {status}"] = terms(has=has)
                else:
                    refusals += has
    return offer | {"A refusal": terms(has=refusals)}


def _body(body, components):
    content = body.get("content", {})
    fields = _fields([media.get("schema", {}) for media in content.values()], components)
    return terms(has=[*content, *fields["has"]], needs=fields["needs"])


def _fields(shapes, components):
    has, needs = [], []

    def visit(shape, path, inside):
        if reference := shape.get("$ref"):
            if reference not in inside:
                visit(components[reference.rpartition("/")[2]], path, {*inside, reference})
            return
        prefix = f"{path}." if path else ""
        has.extend(f"{path}={choice}" for choice in shape.get("enum", ()))
        needs.extend(prefix + name for name in shape.get("required", ()))
        for name, field in shape.get("properties", {}).items():
            has.append(prefix + name)
            visit(field, prefix + name, inside)
        for part in (*shape.get("allOf", ()), *shape.get("oneOf", ()), *shape.get("anyOf", ())):
            visit(part, path, inside)
        if "items" in shape:
            visit(shape["items"], f"{path}[]", inside)

    for shape in shapes:
        visit(shape, "", set())
    return {"has": has, "needs": needs}

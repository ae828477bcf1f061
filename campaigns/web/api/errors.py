"""One shape for every refusal: `detail` in words, its `code`, and `fields` where it is about particular values."""

from collections.abc import Iterator
from typing import Any

from django.core.exceptions import NON_FIELD_ERRORS, PermissionDenied
from django.core.exceptions import ValidationError as ModelValidationError
from rest_framework.exceptions import ValidationError
from rest_framework.response import Response
from rest_framework.settings import api_settings

from analysis import InputError, NotEstimable
from analysis.messages import Joined, sentences
from campaigns.base.errors import Conflict
from campaigns.base.refusals import refusal
from campaigns.web.api.parsing import TOO_DEEP
from campaigns.web.oversize import too_large

ERROR_SCHEMA = {
    "type": "object",
    "required": ["detail"],
    "properties": {
        "detail": {"type": "string"},
        "code": {"type": "string", "description": "Names the first cause, and stays when `detail` is reworded."},
        "fields": {"type": "object", "additionalProperties": {"type": "array", "items": {"type": "string"}}},
    },
}
_REFUSALS = {
    "400": "A value is wrong.",
    "401": "No valid token.",
    "403": "The caller lacks the role.",
    "404": "No such record or page.",
    "429": "Too many requests. Nothing was done; send it again after the seconds in Retry-After.",
    "503": "The database did not answer. Send the same request again.",
}
_WRITE_REFUSALS = {
    "409": "The records are not in a state that allows it.",
    "413": "The body is larger than this route takes.",
    "415": "Unsupported content type.",
}


def handle(error: Exception, context: dict[str, Any]) -> Response | None:
    from rest_framework.views import exception_handler  # It reads the settings that name this module.

    if isinstance(error, InputError):
        return _bad_input({error.field or NON_FIELD_ERRORS: [str(error)]})
    if isinstance(error, ModelValidationError):
        return _bad_input(error.message_dict if hasattr(error, "error_dict") else {NON_FIELD_ERRORS: error.messages})
    if isinstance(error, ValidationError):
        fields: dict[str, list[str]] = {}
        for name, message in _flattened(error.detail, ""):
            fields.setdefault(name or NON_FIELD_ERRORS, []).append(message)
        return _bad_input(fields)
    if cause := too_large(error):
        return Response(refusal(cause), status=400)
    if isinstance(error, RecursionError) and "decoding a JSON" in str(error):  # In a form's field.
        return Response(refusal(TOO_DEEP), status=400)
    for kinds, status in ((NotEstimable, 400), (PermissionDenied, 403), (Conflict, 409)):
        if isinstance(error, kinds):
            return Response(refusal(str(error)), status=status)
    response = exception_handler(error, context)
    if response is not None and "detail" in response.data:
        response.data |= refusal(response.data["detail"])
    return response


def document(result: dict[str, Any], **_: Any) -> dict[str, Any]:
    """Add the refusals to every operation of the OpenAPI schema."""
    result["components"].setdefault("schemas", {})["Error"] = ERROR_SCHEMA
    content = {"application/json": {"schema": {"$ref": "#/components/schemas/Error"}}}
    for operations in result["paths"].values():
        for method, operation in operations.items():
            for status, description in (_REFUSALS if method == "get" else _REFUSALS | _WRITE_REFUSALS).items():
                operation["responses"].setdefault(status, {"description": description, "content": content})
    return result


def _bad_input(fields: dict[str, list[str]]) -> Response:
    causes = (
        m if name == NON_FIELD_ERRORS else Joined(": ", [name, m]) for name, found in fields.items() for m in found
    )
    named = {name: messages for name, messages in fields.items() if name != NON_FIELD_ERRORS}
    return Response({**refusal(sentences(*causes)), "fields": named}, status=400)


def _flattened(detail: Any, path: str) -> Iterator[tuple[str, str]]:
    """Nested errors under dotted names, such as rows.3.cycles."""
    if not isinstance(detail, dict | list):
        yield path, detail if isinstance(detail, str) else str(detail)
        return
    for key, item in detail.items() if isinstance(detail, dict) else enumerate(detail):
        unnamed = key == api_settings.NON_FIELD_ERRORS_KEY or (isinstance(detail, list) and isinstance(item, str))
        yield from _flattened(item, path if unnamed else f"{path}.{key}".lstrip("."))

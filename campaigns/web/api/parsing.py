"""Reading a request's JSON."""

import io
import re
from itertools import islice
from typing import Any

from rest_framework.exceptions import ParseError
from rest_framework.parsers import JSONParser

from analysis.messages import Message, Number
from campaigns.server.traffic.bodies import Limit, most_bytes
from campaigns.tables.problems import MEGABYTE

DEEPEST = 32
TOO_DEEP = Message(
    "request.too_deep", "The JSON is nested too deeply: at most {levels} levels are read.", levels=DEEPEST
)
_BYTES_A_VALUE = 16
"""A route takes one value for so many bytes of its limit. That is still more than a table of 10 MB can hold."""
_UP_TO_A_VALUE = re.compile(rb'(?:[^"\[{,]++|"(?:[^"\\]++|\\.)*+"?)*+(?:[\[{,]|\Z)', re.DOTALL)


class ShallowJSONParser(JSONParser):
    """What Python can still parse may be too deep for it to check, hash or store."""

    def parse(self, stream: Any, media_type: str | None = None, parser_context: Any = None) -> Any:
        body = stream.read()
        if len(body) > Limit().plain * MEGABYTE // _BYTES_A_VALUE:
            _refuse_too_many_values(body, most_bytes(parser_context["request"].META) // _BYTES_A_VALUE)
        try:
            data = super().parse(io.BytesIO(body), media_type, parser_context)
        except RecursionError:
            raise ParseError(TOO_DEEP, TOO_DEEP.code) from None
        level: list[Any] = [data] if isinstance(data, dict | list) else []
        for _ in range(DEEPEST):
            groups = (item.values() if isinstance(item, dict) else item for item in level)
            level = [item for group in groups for item in group if isinstance(item, dict | list)]
        if level:
            raise ParseError(TOO_DEEP, TOO_DEEP.code)
        return data


def _refuse_too_many_values(body: bytes, most: int) -> None:
    """Before any is made: two bytes of JSON can take a hundred in memory."""
    if next(islice(_UP_TO_A_VALUE.finditer(body), most + 2, None), None):
        cause = Message(
            "request.too_many_values",
            "The JSON holds too many values: at most {most} are read here.",
            most=Number(f"{most:,}"),
        )
        raise ParseError(cause, cause.code)

"""Reading a request's JSON."""

from typing import Any

from rest_framework.exceptions import ParseError
from rest_framework.parsers import JSONParser

from analysis.messages import Message

DEEPEST = 32
TOO_DEEP = Message(
    "request.too_deep", "The JSON is nested too deeply: at most {levels} levels are read.", levels=DEEPEST
)


class ShallowJSONParser(JSONParser):
    """What Python can still parse may be too deep for it to check, hash or store."""

    def parse(self, *arguments: Any, **options: Any) -> Any:
        try:
            data = super().parse(*arguments, **options)
        except RecursionError:
            raise ParseError(TOO_DEEP, TOO_DEEP.code) from None
        level: list[Any] = [data] if isinstance(data, dict | list) else []
        for _ in range(DEEPEST):
            groups = (item.values() if isinstance(item, dict) else item for item in level)
            level = [item for group in groups for item in group if isinstance(item, dict | list)]
        if level:
            raise ParseError(TOO_DEEP, TOO_DEEP.code)
        return data

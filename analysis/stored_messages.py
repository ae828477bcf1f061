"""Messages in JSON. The English stays where it stands, and one more key, "messages", holds what words it again.

    {"reason": "Start at 300 MPa.",
     "messages": {"reason": {"code": "staircase.start", "params": {"level": {"number": "300 MPa"}}}}}

Each of its keys is the path of a text, such as "sections/0/title". Data without that key stays in English.
"""

import copy
from collections.abc import Iterator, Mapping
from typing import Any

from analysis.messages import Capitalized, Curtailed, Day, Joined, Message, Number, Text
from analysis.plain import plain

MESSAGES = "messages"


def with_messages(value: Any) -> dict[str, Any]:
    """A dataclass or dict as plain data, to be stored."""
    data = plain(value)
    return data | {MESSAGES: found} if (found := messages_of(data)) else data


def messages_of(data: Mapping[str, Any]) -> dict[str, Any]:
    """The value of that key alone, for plain data whose English is stored apart."""
    return {path: _described(text, english=False) for path, text in _texts(data, "")}


def at_most(text: str, length: int) -> str:
    """For a column of that length. Only a text that must be cut loses its message."""
    return text[:length] if len(text) > length else text


def without_messages(stored: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in stored.items() if key != MESSAGES}


def restore_messages(stored: Mapping[str, Any], messages: object = None) -> dict[str, Any]:
    """What `with_messages` was given, as plain data whose texts can be translated again.

    `messages` are those of `messages_of`, where they were stored apart.
    """
    data = copy.deepcopy(without_messages(stored))
    messages = messages or stored.get(MESSAGES)
    for path, described in messages.items() if isinstance(messages, dict) else ():
        holder: Any = data
        *steps, last = path.split("/")
        try:
            for step in steps:
                holder = holder[_key(holder, step)]
            holder[_key(holder, last)] = _restored(described, holder[_key(holder, last)])
        except (LookupError, TypeError, ValueError, AttributeError):
            continue  # An altered record must still open, so that verification can name it.
    return data


def _texts(data: Any, path: str) -> Iterator[tuple[str, Text]]:
    if isinstance(data, Text) and data:
        yield path[1:], data
    elif isinstance(data, dict | list | tuple):
        for key, item in data.items() if isinstance(data, dict) else enumerate(data):
            if not isinstance(item, float):
                yield from _texts(item, f"{path}/{key}")


def _key(holder: Any, step: str) -> int | str:
    return int(step) if isinstance(holder, list) else step


def _described(text: str, *, english: bool = True) -> Any:
    if isinstance(text, Message):
        params = {name: _described(value) for name, value in text.params.items()}
        more = {"params": params or None, "n": text.n, "text": text.english if english else None}
        return {"code": text.code} | {key: value for key, value in more.items() if value is not None}
    if isinstance(text, Joined):
        return {"separator": text.separator, "parts": [_described(part) for part in text.parts]}
    if isinstance(text, Capitalized):
        return {"label": _described(text.label), "without_unit": text.without_unit}
    if isinstance(text, Curtailed):
        return {"whole": _described(text.text), "mark": text.mark}
    if isinstance(text, Text):
        return {"day" if isinstance(text, Day) else "number": text.english}
    return text


def _restored(described: Any, english: str | None = None) -> str:
    """`english` is the text as it stands in the data, and has the last word."""
    if isinstance(described, str):
        return described
    if "code" in described:
        params = {name: _restored(value) for name, value in described.get("params", {}).items()}
        attributes = {"code": described["code"], "params": params, "n": described.get("n")}
        return Message.restored(described["text"] if english is None else english, attributes)
    if "parts" in described:
        text: Text = Joined(described["separator"], map(_restored, described["parts"]))
    elif "label" in described:
        text = Capitalized(_restored(described["label"]), without_unit=described["without_unit"])
    elif "whole" in described:
        text = Curtailed(_restored(described["whole"]), described["mark"])
    else:
        text = Day(described["day"]) if "day" in described else Number(described["number"])
    return text if english in (None, text) else english

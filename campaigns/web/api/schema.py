"""The last step in making the OpenAPI schema."""

from typing import Any

from analysis.messages import translate, using


def in_english(result: dict[str, Any], **_: Any) -> dict[str, Any]:
    """The models' labels and help texts are messages, and YAML takes no subclass of `str`."""
    with using(None):
        return translate(result)

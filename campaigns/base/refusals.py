"""The JSON of a refusal, for the API's views and for what answers before them."""

from analysis.messages import Joined


def refusal(detail: str) -> dict[str, str]:
    """The English, and the code that stays when it is reworded. Of several sentences, the first gives the code."""
    code = _code_of(detail)
    return {"detail": str(detail)} | ({"code": code} if code else {})


def _code_of(text: str) -> str | None:
    if isinstance(text, Joined):
        return next(filter(None, map(_code_of, text.parts)), None)
    return getattr(text, "code", None)  # A message has one, and so has an error of REST framework.

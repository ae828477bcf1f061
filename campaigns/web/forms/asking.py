"""A form that asks once before it takes what is seldom meant."""

from functools import cached_property
from hashlib import sha256
from typing import Any

from campaigns.workflow.inputs.base import Form


class AskingForm(Form):
    """It is valid once it has been sent again with the same doubts."""

    template_name = "forms/asking.html"

    def doubts(self, values: dict[str, Any]) -> list[str]:
        raise NotImplementedError

    @cached_property
    def questions(self) -> list[str]:
        return self.doubts(self.cleaned_data) if super().is_valid() else []

    @property
    def answer(self) -> str:
        """The name of the hidden field which says that these questions were seen."""
        return "seen-" + sha256("\n".join(self.questions).encode()).hexdigest()[:16]

    @property
    def unanswered(self) -> bool:
        return bool(self.questions) and self.answer not in self.data

    def is_valid(self) -> bool:
        return super().is_valid() and not self.unanswered

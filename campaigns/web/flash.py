"""The notices that a view leaves for the next page."""

from django.contrib.messages.storage.fallback import FallbackStorage

from analysis.messages import translate


class TranslatingStorage(FallbackStorage):
    """A cookie keeps only plain text, so a message is worded for its reader as it is added."""

    def add(self, level: int, message: str, extra_tags: str | None = "") -> None:
        super().add(level, translate(message), extra_tags)

"""Words for a request that is too large. Django's own name its settings."""

from django.conf import settings
from django.core.exceptions import RequestDataTooBig, TooManyFieldsSent, TooManyFilesSent

from analysis.messages import Message, Number
from analysis.wording import as_given


def too_large(error: Exception | None) -> str:
    """Nothing, for any other error."""
    if isinstance(error, RequestDataTooBig):
        megabytes = settings.DATA_UPLOAD_MAX_MEMORY_SIZE / 2**20
        return Message(
            "request.too_large",
            "The request is too large: apart from its files, it may hold {size} MB. Send a table as a file.",
            size=as_given(megabytes),
        )
    if isinstance(error, TooManyFieldsSent):
        most = Number(f"{settings.DATA_UPLOAD_MAX_NUMBER_FIELDS:,}")
        return Message("request.too_many_fields", "The request has too many fields: it may have {most}.", most=most)
    if isinstance(error, TooManyFilesSent):
        most = Number(f"{settings.DATA_UPLOAD_MAX_NUMBER_FILES:,}")
        return Message("request.too_many_files", "The request has too many files: it may have {most}.", most=most)
    return ""

"""Words for a request that is too large. Django's own name its settings."""

from django.conf import settings
from django.core.exceptions import RequestDataTooBig, TooManyFieldsSent, TooManyFilesSent


def too_large(error: Exception | None) -> str:
    """Nothing, for any other error."""
    if isinstance(error, RequestDataTooBig):
        megabytes = settings.DATA_UPLOAD_MAX_MEMORY_SIZE / 2**20
        return f"The request is too large: apart from its files, it may hold {megabytes:g} MB. Send a table as a file."
    if isinstance(error, TooManyFieldsSent):
        return f"The request has too many fields: it may have {settings.DATA_UPLOAD_MAX_NUMBER_FIELDS:,}."
    if isinstance(error, TooManyFilesSent):
        return f"The request has too many files: it may have {settings.DATA_UPLOAD_MAX_NUMBER_FILES:,}."
    return ""

"""A form's files, kept from one try to the next: a browser forgets them when the page comes back with an error."""

import contextlib
from typing import Any

from django import forms
from django.core.files.uploadedfile import SimpleUploadedFile
from django.http import HttpRequest
from django.utils.datastructures import MultiValueDict

from analysis.messages import Message
from campaigns.base.errors import StorageError
from campaigns.calculators.parts.weakest_link import PART_TABLE
from campaigns.web.pages.common import actor
from campaigns.web.uploads import Upload, held, hold

PREFIX = "kept_"


def files_of(request: HttpRequest) -> MultiValueDict:
    """Those just sent, and for the other fields those of the last try."""
    files = MultiValueDict(dict(request.FILES.lists()))
    for name in request.POST:
        wanted = name.startswith(PREFIX) and name.removeprefix(PREFIX) not in files
        if wanted and (upload := held(actor(request), str(request.POST[name]))):
            files[name.removeprefix(PREFIX)] = SimpleUploadedFile(upload.name, upload.data)
    return files


def keep_files(request: HttpRequest, form: forms.Form) -> dict[str, str]:
    """Say beside each field that its file is kept, and answer with the hidden inputs that bring them back."""
    hidden = {}
    files: dict[str, Any] = dict(form.files.items())
    for name, file in files.items():
        if isinstance(field := form.fields.get(name), forms.FileField) and 0 < file.size <= PART_TABLE.size:
            with contextlib.suppress(StorageError):  # The field then asks for the file again.
                hidden[PREFIX + name] = hold(actor(request), Upload(file.name, b"".join(file.chunks())))
                field.required = False
                form[name].help_text = Message(
                    "part_form.file_kept", "“{name}” is kept. Choose a file only to replace it.", name=file.name
                )
    return hidden

"""Pictures to upload."""

import io

from django.core.files.uploadedfile import SimpleUploadedFile
from PIL import Image


def picture(name, size=(60, 40)):
    data = io.BytesIO()
    Image.new("RGBA", size, (200, 30, 30, 128)).save(data, "png")
    return SimpleUploadedFile(name, data.getvalue())

"""Pictures are scaled once, and none may take much memory."""

import base64
import io
import random
import re

import pytest
from PIL import Image, PngImagePlugin

from analysis import InputError
from campaigns.base import pictures, storage
from campaigns.base.pictures import printable_picture, read_picture


def saved(picture, kind="png", **options):
    data = io.BytesIO()
    picture.save(data, kind, **options)
    return data


def read(picture, kind="png", **options):
    return read_picture(saved(picture, kind, **options), "It", field="logo")


def unwrapped(drawing):
    return Image.open(io.BytesIO(base64.b64decode(re.search('base64,([^"]+)', drawing)[1])))


def test_a_microscopes_sixteen_bits_of_grey_stay_grey():
    assert read(Image.new("I;16", (4, 4), 128 * 257)).getpixel((0, 0)) == (128, 128, 128)


def test_a_photo_is_turned_upright_as_its_camera_noted():
    photo, notes = Image.new("RGB", (3000, 1500), "white"), Image.Exif()
    photo.paste("black", (0, 0, 1500, 1500))
    notes[0x0112] = 6  # The stored left side is the top.
    upright = read(photo, "jpeg", exif=notes)
    assert (upright.size, upright.getpixel((250, 100)), upright.getpixel((250, 900))) == (
        (500, 1000),
        (0, 0, 0),
        (255, 255, 255),
    )


def test_the_tiles_of_a_large_picture_leave_no_seam_and_what_is_clear_turns_white():
    assert read(Image.new("P", (6101, 1203), 0), transparency=0).getcolors() == [(1000 * 197, (255, 255, 255))]


def test_a_small_file_of_very_many_pixels_is_refused_but_a_logo_from_before_is_still_printed():
    data = saved(Image.new("L", (5600, 5600)), "jpeg", progressive=True)
    with pytest.raises(InputError, match="over 30 million pixels"):
        read_picture(data, "It", field="logo")
    sha256, _ = storage.store([data.getvalue()])
    with pytest.raises(InputError, match="over 30 million pixels"):
        printable_picture(sha256, "It", field="photos")
    assert unwrapped(printable_picture(sha256, "It", field="logo", sharp=True)).size == (1000, 1000)


def test_a_png_may_have_as_many_pixels_as_in_release_1_1_0():
    assert read(Image.new("1", (8900, 8900))).size == (1000, 1000)
    with pytest.raises(InputError, match="over 80 million pixels"):
        read(Image.new("1", (9000, 9000)))


@pytest.mark.parametrize("mode", ["RGB", "RGBA", "LA"])
def test_a_png_decoded_in_bands_is_what_pillow_decodes_whole(mode, monkeypatch):
    noise = Image.frombytes(mode, (70, 60), random.Random(1).randbytes(70 * 60 * len(mode)))
    notes = Image.Exif()
    notes[0x0112] = 6
    data = saved(noise.resize((333, 301)), exif=notes)  # Smooth, so that its rows are stored as differences.
    whole = read_picture(data, "It", field="logo")
    monkeypatch.setitem(pictures._MOST_PIXELS_DECODED_WHOLE, "PNG", 1000)
    monkeypatch.setattr(PngImagePlugin.PngImageFile, "load", None)
    assert read_picture(data, "It", field="logo").tobytes() == whole.tobytes()
    with pytest.raises(InputError, match="cannot be read"):
        read_picture(io.BytesIO(data.getvalue()[:5000]), "It", field="logo")


def test_a_stored_picture_is_read_only_once():
    sha256, _ = storage.store([saved(Image.new("RGB", (1200, 600), "red")).getvalue()])
    first = printable_picture(sha256, "It", field="photos")
    storage.path_of(sha256).unlink()
    assert (printable_picture(sha256, "It", field="photos"), unwrapped(first).size) == (first, (1000, 500))

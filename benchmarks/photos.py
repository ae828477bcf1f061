"""The memory that a report with many photos takes: `python -m benchmarks.photos [PHOTOS [FILE.pdf]]`. For Linux.

A temporary lab gets a campaign with four simulated photos of each specimen: grainy JPEGs of 12 million pixels, and
last a PNG of the largest size that is decoded whole. One helper process, as the site starts it, makes the draft,
makes it again, and issues the signed report. The memory is its own with the typesetter's, read every 5 ms.
"""

import io
import os
import sys
import tempfile
import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

from benchmarks.timing import verdict
from campaigns.base.startup import load_django

MOST_MEGABYTES = 500
EACH = 4


def simulated_photos(how_many: int) -> Any:
    """Each has a square of its own, since a PDF holds equal pictures only once."""
    import numpy as np
    from django.core.files.base import ContentFile
    from PIL import Image

    rng = np.random.default_rng(1)
    coarse, fine = (rng.integers(0, 256, (side * 3 // 4, side, 3), dtype=np.uint8) for side in (16, 700))
    grain = Image.blend(Image.fromarray(coarse).resize((4000, 3000)), Image.fromarray(fine).resize((4000, 3000)), 0.5)
    for n in range(how_many - 1):
        left, top = 100 * (n % 40), 100 * (n // 40)
        grain.paste("black", (left, top, left + 50, top + 50))
        grain.save(data := io.BytesIO(), "jpeg", quality=90)
        yield ContentFile(data.getvalue(), f"{n}.jpg")
    Image.new("RGBA", (6300, 4750), "grey").save(data := io.BytesIO(), "png", compress_level=1)
    yield ContentFile(data.getvalue(), "large.png")


def signed_campaign(photos: int) -> Any:
    from campaigns.workflow.services.attachments import add_attachment
    from tests.support.lab import Lab
    from tests.support.signoff import completed, sign

    lab, tests = Lab(), -(-photos // EACH)
    lives = [400_000 + 3_000 * n for n in range(tests)]
    campaign = completed(lab, lives, plan={"stress": 400, "specimens": tests}, stock=tests)
    runs = list(campaign.runs.order_by("number"))
    for n, file in enumerate(simulated_photos(photos)):
        add_attachment(actor=lab.operator, run=runs[n // EACH], file=file)
    sign(lab, campaign)
    return campaign


def report(pk: int, issued: bool, path: str) -> float:
    """In the helper: the processor seconds that it took."""
    from campaigns.evidence.signoff.documents import current_report
    from campaigns.models import Campaign, User
    from tests.support.signoff import approve

    campaign, start = Campaign.objects.get(pk=pk), sum(os.times()[:4])
    if issued:
        approve(None, campaign, User.objects.get(username="manager"))
    Path(path).write_bytes(current_report(campaign).data)
    return sum(os.times()[:4]) - start


def watch(pid: int, megabytes: list[float]) -> None:
    """Until the process ends."""
    own = Path(f"/proc/{pid}")
    while own.exists():
        with suppress(OSError):
            megabytes.append(_pages(own) * os.sysconf("SC_PAGE_SIZE") / 1e6)
        time.sleep(0.005)


def _pages(process: Path) -> int:
    """With its descendants. A child that has not yet become another program shares its parent's memory."""
    children = [Path("/proc", pid) for file in process.glob("task/*/children") for pid in file.read_text().split()]
    apart = [one for one in children if (one / "cmdline").read_bytes() != (process / "cmdline").read_bytes()]
    return int((process / "statm").read_text().split()[1]) + sum(map(_pages, apart))


def main(photos: int, path: Path) -> bool:
    from pypdf import PdfReader

    from benchmarks.photos import report  # Under the name by which the helper finds it.
    from campaigns.server.starting import bring_up_to_date
    from campaigns.workflow.jobs.helpers import Helper

    bring_up_to_date()
    campaign, helper = signed_campaign(photos), Helper()
    megabytes: list[float] = []
    threading.Thread(target=watch, args=[helper.call(os.getpid), megabytes], daemon=True).start()
    for step, issued in (("First draft", False), ("Second draft", False), ("Issued and signed", True)):
        seconds = helper.call(report, campaign.pk, issued, str(path))
        print(f"{step}: {seconds:.1f} s, peak so far {max(megabytes):.0f} MB")
    helper.close()
    pages = PdfReader(path).pages
    printed = sum(len(page.images) for page in pages)
    print(f"{printed} of {photos} photos on {len(pages)} pages, in {path.stat().st_size / 1e6:.0f} MB")
    return verdict("Peak of helper and typesetter, MB", max(megabytes), at_most=MOST_MEGABYTES)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as home:
        os.environ |= {"RUNOUT_HOME": home, "DATABASE_URL": "", "REDIS_URL": ""}
        load_django()
        photos, path = [*sys.argv[1:], None, None][:2]
        sys.exit(not main(int(photos or 200), Path(path or Path(home, "report.pdf"))))

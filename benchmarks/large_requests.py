"""The memory that a huge logo or body takes, beside release 1.1.0: `python -m benchmarks.large_requests`. For Linux.

The memory is that of a real site with all its helpers and the typesetter, read every 5 ms: the peak during a request,
less what they held before it. It exits 1 if today's code adds more than is required below.
"""

import io
import sys
import threading
import time
from collections.abc import Callable
from functools import partial
from typing import Any

from PIL import Image
from requests import Response

from benchmarks.photos import watch
from benchmarks.released import RELEASE, installation, released_source
from benchmarks.timing import verdict
from tests.support.installation import Installation
from tests.support.remote import Operator, Remote
from tests.support.servers import ROOT, Nginx

SIDE = 8900
JSON = {"Content-Type": "application/json"}


class Site:
    def __init__(self, lab: Installation, name: str) -> None:
        self.name, self.met = name, True
        self._megabytes: list[float] = []
        threading.Thread(target=watch, args=[lab.start().popen.pid, self._megabytes], daemon=True).start()

    def measure(self, label: str, request: Callable[[], Response], most: float | None = None) -> None:
        time.sleep(0.2)
        first, start = len(self._megabytes) - 1, time.perf_counter()
        status = request().status_code
        label = f"{self.name}: {label}: {status} after {time.perf_counter() - start:.2f} s; added MB"
        added = max(self._megabytes[first:]) - self._megabytes[first]
        if most is None or self.name == RELEASE:
            print(f"{label}: {added:.0f}")
        else:
            self.met &= verdict(label, round(added), at_most=most)


def logo(mode: str) -> bytes:
    """Black and white it has under 30 kB. With colours and transparency it takes four times the memory."""
    picture = Image.new(mode, (SIDE, SIDE), "white")
    picture.paste("black", (1000, 1000, 5000, 5000))
    picture.save(data := io.BytesIO(), "png")
    return data.getvalue()


def send(remote: Remote, path: str, body: Any) -> Response:
    headers = JSON | {"Authorization": f"Bearer {remote.token}"}
    return remote.session.post(f"{remote.address}/api/v1/{path}", data=body, headers=headers)


def bodies(site: Site, lab: Installation, remote: Remote) -> None:
    body = b'{"rows":[' + b"[[]]," * 6_000_000 + b"[]]}"
    pause = "runs/1/pause/"
    site.measure("30 MB of JSON to pause/", partial(send, remote, pause, body), 10)
    if site.name == RELEASE:  # Its analyse/ would take over 10 GB.
        return
    site.measure("the same in chunks", partial(send, remote, pause, iter([body])), 10)
    with Nginx(lab.port) as nginx:
        outside = Remote(nginx.url, remote.token, nginx.certificate)
        site.measure("the same through nginx", partial(send, outside, pause, body), 10)
    site.measure("the same to analyse/, which takes 32 MB", partial(send, remote, "analyse/sn/", body), 300)
    most_values = b'{"rows":[' + b"[[]]," * 690_000 + b"[]]}"
    site.measure("as many values as analyse/ reads", partial(send, remote, "analyse/sn/", most_values), 300)


def prepared(lab: Installation) -> tuple[Remote, Callable[[], Response]]:
    """With a report that has been made once, so that a helper is there."""
    remote = lab.set_up()
    remote.request("PUT", "/api/v1/letterhead/", json={"name": "Simulated lab"}).raise_for_status()
    operator = Operator(remote)
    operator.test()
    operator.await_evaluation()
    report = partial(remote.request, "GET", f"/api/v1/campaigns/{operator.campaign}/report.pdf")
    report().raise_for_status()
    return remote, report


def set_logo(remote: Remote, data: bytes) -> Response:
    return remote.request("PUT", "/api/v1/letterhead/logo/", files={"logo": ("logo.png", data)})


def main() -> bool:
    met = True
    for mode in ("1", "RGBA"):
        data = logo(mode)
        print(f"A logo of {SIDE} × {SIDE} pixels in {len(data) / 1000:.0f} kB")
        with released_source() as source, installation(source) as lab:
            old = Site(lab, RELEASE)
            remote, report = prepared(lab)
            old.measure("a PDF without it", report)
            old.measure("sending it", partial(set_logo, remote, data))
            old.measure("a PDF with it", report)
            old.measure("the next PDF", report)
            if mode == "1":
                bodies(old, lab, remote)
            lab.processes["web"].kill()
            lab.variables["PYTHONPATH"] = str(ROOT)
            new = Site(lab, "today")
            remote.download("schema/")  # This starts a helper.
            new.measure("the first PDF with the stored logo", report, 300)
            new.measure("the next PDF", report, 100)
            new.measure("sending it", partial(set_logo, remote, data), 200)
            if mode == "1":
                bodies(new, lab, remote)
            met &= new.met
    return met


if __name__ == "__main__":
    sys.exit(0 if main() else 1)

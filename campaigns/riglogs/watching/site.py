"""The site as the watcher reaches it: directly, past any proxy, and without following a redirect with the token."""

import json
import re
import ssl
from contextlib import closing, suppress
from http.client import HTTPConnection, HTTPException, HTTPSConnection
from typing import Protocol
from urllib.parse import urlsplit

import msgspec

from analysis import InputError
from campaigns.riglogs.watching.messages import Reply, Report

_TIMEOUT_SECONDS = 60


class Away(Exception):
    """The site did not take this now, and may later."""


class Site(Protocol):
    def report(self, report: Report) -> Reply: ...

    def send(self, sha256: str, content: bytes) -> None: ...


class HttpSite:
    """It raises InputError for what no waiting will mend: a wrong token, rig or address."""

    def __init__(self, url: str, token: str) -> None:
        try:
            self._url = parts = urlsplit(url)
            valid = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
        except ValueError:
            valid = False
        if not valid or not re.fullmatch(r"[!-~]+", url):
            raise InputError(f"The address must be like https://runout.example.org, not {url!r}.")
        if not re.fullmatch(r"[\w-]+", token, re.ASCII):
            raise InputError(
                "Give the rig's token in RUNOUT_TOKEN or with --token. A manager makes it on the rig's page."
            )
        self._token, self._has_answered = token, False

    def report(self, report: Report) -> Reply:
        answer = self._ask("POST", "", msgspec.json.encode(report), "application/json")
        try:
            reply = msgspec.json.decode(answer, type=Reply)
        except msgspec.DecodeError:
            raise Away("What answers there is not Runout.") from None
        self._has_answered = True
        return reply

    def send(self, sha256: str, content: bytes) -> None:
        self._ask("PUT", f"{sha256}/", content, "application/octet-stream")

    def _ask(self, method: str, path: str, body: bytes, kind: str) -> bytes:
        url = self._url
        address = url.netloc.rpartition("@")[2]
        connect = HTTPSConnection if url.scheme == "https" else HTTPConnection
        headers = {"Authorization": f"Bearer {self._token}", "Content-Type": kind}
        try:
            with closing(connect(address, timeout=_TIMEOUT_SECONDS)) as connection:
                connection.request(method, f"{url.path.rstrip('/')}/api/v1/watch/{path}", body, headers)
                response = connection.getresponse()
                answer = response.read(2**20)
        except ssl.SSLCertVerificationError as error:
            advice = "Name the file of the lab's own certificate in SSL_CERT_FILE."
            raise Away(f"Its certificate is not trusted ({error.verify_message}). {advice}") from None
        except (OSError, HTTPException) as error:
            raise Away(f"{getattr(error, 'strerror', None) or error}.") from None
        if response.status < 300:
            return answer
        detail = f"It answers {response.status} {response.reason}."
        if moved := response.getheader("Location"):
            detail = f"It has moved to {moved}."
        with suppress(ValueError, TypeError, KeyError):
            detail = str(json.loads(answer)["detail"])
        # Once all is known to be right, an odd answer is more likely a proxy's while the site is away.
        wrong = response.status < 500 and response.status not in (408, 429) and not self._has_answered
        if wrong or response.status == 401:
            raise InputError(f"{url.geturl()} refuses the report. {detail}")
        raise Away(detail)

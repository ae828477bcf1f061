"""Waitress collects a whole body before the site sees it. Of one that the site will refuse, it here keeps nothing.

The rest is still read and counted: a client that is cut off while it sends never sees the answer.
"""

from typing import Any

from waitress.buffers import OverflowableBuffer
from waitress.channel import HTTPChannel
from waitress.parser import HTTPRequestParser

from campaigns.server.traffic.bodies import most_bytes
from campaigns.tables.problems import MEGABYTE


class _Body(OverflowableBuffer):
    def __init__(self, overflow: int, most: int) -> None:
        super().__init__(overflow)
        self._room, self._received = most, 0

    def __len__(self) -> int:
        return self._received

    def append(self, s: bytes) -> None:
        self._received += len(s)
        if self._received <= self._room:
            super().append(s)


class _Parser(HTTPRequestParser):
    def parse_header(self, header_plus: bytes) -> None:
        super().parse_header(header_plus)
        if not (self.chunked or self.content_length > MEGABYTE):
            return
        request: Any = self
        path = "/" + request.path.lstrip("/")  # As waitress passes it on.
        most = most_bytes({"PATH_INFO": path, "CONTENT_TYPE": self.headers.get("CONTENT_TYPE", "")})
        too_large = self.content_length > most
        request.body_rcv.buf = _Body(self.adj.inbuf_overflow, 0 if too_large else most)
        if too_large and self.expect_continue:  # This client waits to be told, and so need not send it at all.
            request.expect_continue, request.body_rcv, request.headers["CONNECTION"] = False, None, "close"


class Channel(HTTPChannel):
    parser_class = _Parser

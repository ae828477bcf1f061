"""Processes that do the site's heavy work, so that it never holds the interpreter lock that the rig's requests need.

A helper is a fresh Python, never a fork, and is spoken to through its standard input and output. It starts when it is
first needed, runs below the site's priority, and ends when it is idle for long or its input closes, as that does when
the site dies.

The pools of Pebble and loky give one answer for each call, so the parts of an answer and the jobs that a call starts
would still need this channel. Neither ends a busy worker when the site dies, and loky has no time limit for a call.
"""

import contextlib
import logging
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
from collections.abc import Callable, Mapping
from typing import IO, Any, TypeVar

from django.utils.module_loading import import_string

from analysis import InputError
from analysis.messages import Message
from analysis.wording import as_given
from campaigns.base.startup import load_django

logger = logging.getLogger(__name__)

T = TypeVar("T")

IDLE_SECONDS = 1800
_ONE_THREAD = {"OPENBLAS_NUM_THREADS": "1"}
"""On matrices this small, further threads only spin, and take the site's processor time."""
_NICENESS = 5
_PROGRAM = f"from {__name__} import serve; serve()"

_to_site: IO[bytes] | None = None
_writing = threading.Lock()


class HelperFailed(Exception):
    """The work raised an error, which is in the log, or its process died."""


class TookTooLong(HelperFailed):
    pass


class Helper:
    """One process, which does one call at a time. `variables` are set in its environment."""

    def __init__(self, variables: Mapping[str, str] | None = None) -> None:
        self._variables = dict(variables or {})
        self._process: subprocess.Popen[bytes] | None = None
        self._busy = threading.Lock()
        self._idle: threading.Timer | None = None

    def call(
        self,
        function: Callable[..., T],
        *arguments: Any,
        seconds: float | None = None,
        on_part: Callable[[Any], object] = lambda _: None,
    ) -> T:
        """What a module's function answers there. `on_part` gets whatever it passes to `send_part` on the way."""
        with self._busy:
            process, late = self._running(), threading.Event()

            def give_up() -> None:
                late.set()
                process.kill()

            limit = _timer(seconds, give_up) if seconds else None
            try:
                kind, value = _converse(process, (f"{function.__module__}.{function.__name__}", arguments), on_part)
            except BaseException:
                self._end()  # The rest of this answer must not be taken for the next one.
                if late.is_set():
                    raise TookTooLong(
                        Message(
                            "helper.took_too_long",
                            "It took more than {seconds} seconds.",
                            seconds=as_given(seconds or 0),
                        )
                    ) from None
                raise
            finally:
                if limit:
                    limit.cancel()
            self._idle = _timer(IDLE_SECONDS, self.close)
        if kind != "answer":
            raise (InputError if kind == "refusal" else HelperFailed)(value)
        return value

    def close(self) -> None:
        """Wait for the call that is under way, and end the process. The next call starts another."""
        with self._busy:
            self._end()

    def _running(self) -> subprocess.Popen[bytes]:
        if self._idle:
            self._idle.cancel()
        if self._process is None or self._process.poll() is not None:
            self._end()
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-c", _PROGRAM],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                env={**_ONE_THREAD, **os.environ, "PYTHONPATH": os.pathsep.join(sys.path), **self._variables},
                creationflags=getattr(subprocess, "BELOW_NORMAL_PRIORITY_CLASS", 0),
            )
        return self._process

    def _end(self) -> None:
        if self._idle:
            self._idle.cancel()
        if process := self._process:
            self._process = None
            with contextlib.suppress(OSError), process:
                process.kill()


def _converse(process: Any, call: object, on_part: Callable[[Any], object]) -> tuple[str, Any]:
    from campaigns.workflow.jobs.sending import hand_over

    with contextlib.suppress(OSError):  # If it is dead, reading says so.
        pickle.dump(pickle.dumps(call), process.stdin)  # Sealed: opening it imports, which must wait for Django.
        process.stdin.flush()
    while True:
        try:
            kind, value = pickle.load(process.stdout)
        except (EOFError, OSError, pickle.UnpicklingError) as error:
            raise HelperFailed(
                Message("helper.ended", "Its process ended; the computer may be short of memory.")
            ) from error
        if kind not in ("job", "part"):
            return kind, value
        (hand_over if kind == "job" else on_part)(value)


def _timer(seconds: float, action: Callable[[], None]) -> threading.Timer:
    timer = threading.Timer(seconds, action)
    timer.daemon = True
    timer.start()
    return timer


def send_part(part: object) -> None:
    """For a function that runs in a helper, and whose answer is too large to hold."""
    _tell("part", part)


def serve() -> None:
    """The helper's own side."""
    global _to_site
    for name in ("SIGINT", "SIGTERM", "SIGBREAK"):  # They reach all of the site's processes, and the site decides.
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), signal.SIG_IGN)
    # The pipes move aside. A stray print would damage an answer, and Windows cannot load a library while a thread
    # waits on the standard input.
    from_site, _to_site = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    calls: queue.SimpleQueue[bytes] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=[from_site, calls], daemon=True).start()
    try:
        load_django()
        from campaigns.workflow.jobs import sending

        sending.divert(lambda errand: _tell("job", errand))  # On one PC the broker is in the site's memory.
        if hasattr(os, "nice"):
            os.nice(_NICENESS)
        while True:
            _tell(*_outcome(*pickle.loads(calls.get())))
    except BaseException:
        logger.exception("A helper process failed")
    os._exit(1)


def _listen(from_site: IO[bytes], calls: queue.SimpleQueue) -> None:
    try:
        while True:
            calls.put(pickle.load(from_site))
    finally:
        os._exit(0)


def _outcome(function: str, arguments: tuple) -> tuple[str, Any]:
    try:
        return "answer", import_string(function)(*arguments)
    except InputError as error:
        return "refusal", str(error)
    except Exception as error:
        logger.exception("%s failed", function)
        return "fault", Message(
            "helper.fault", "Runout met a fault ({kind}), which is in its log.", kind=type(error).__name__
        )


def _tell(kind: str, value: object) -> None:
    assert _to_site, "This is no helper."
    message = pickle.dumps((kind, value))
    with _writing:
        _to_site.write(message)
        _to_site.flush()

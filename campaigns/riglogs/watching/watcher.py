"""One round of the watcher: read what is new, report it, and send the files that the site asks for."""

import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from analysis.messages import translate
from analysis.wording import exact
from campaigns.riglogs.watching.folder import Folder
from campaigns.riglogs.watching.following import Follower
from campaigns.riglogs.watching.messages import MOST_FILES, FileReport, Reply, Report, printable
from campaigns.riglogs.watching.site import Away, Site

_RECENT_SECONDS = 3600
"""A file is followed if it was written to during the running test, or this long before."""
_MOST_TRIED = 20


class Watcher:
    """`say` is given a line whenever something changes that a person at the PC should know."""

    def __init__(
        self, folder: Folder, site: Site, *, rig: str, station: int | None = None, say: Callable[[str], None] = print
    ) -> None:
        self._folder, self._site, self._rig, self._station, self._say = folder, site, rig, station, say
        self._reply = Reply()
        self._replied_at: float | None = None
        self._followers: dict[Path, Follower] = {}
        self._undelivered: dict[Follower, tuple[FileReport, float]] = {}
        self._said: dict[object, str] = {}

    def look(self) -> None:
        try:
            if self._replied_at is None:  # The files cannot be read without the rig's mapping.
                self._report([])
            self._round()
        except Away as away:
            self._note("site", f"The site is away, and will be told everything when it is back. {away}")

    def _round(self) -> None:
        files = self._read()
        now = time.time()
        self._undelivered |= {follower: (file, now) for follower, file in files.items()}
        # A file that was moved or overwritten while the site was away still has its last reading told.
        self._undelivered = dict(list(self._undelivered.items())[-2 * MOST_FILES :])
        told = [replace(file, idle_seconds=file.idle_seconds + now - at) for file, at in self._undelivered.values()]
        self._report(sorted(told, key=lambda file: -file.idle_seconds))
        self._undelivered.clear()
        for follower, file in files.items():
            self._send_if_wanted(follower, file)

    def _report(self, files: list[FileReport]) -> None:
        self._reply = self._site.report(translate(Report(rig=self._rig, station=self._station, files=tuple(files))))
        self._replied_at = time.time()
        self._note("site", f"Reporting for {self._rig}.")

    def _read(self) -> dict[Follower, FileReport]:
        oldest = self._reply.running_seconds + time.time() - (self._replied_at or 0) + _RECENT_SECONDS
        recent = [(path, idle) for path, idle in self._folder.idle_seconds().items() if idle < oldest][:_MOST_TRIED]
        self._tell_faults()
        self._followers = {path: self._followers[path] for path, _ in recent if path in self._followers}
        files = {}
        for path, idle in recent:
            try:
                follower = self._follow(path)
            except OSError as error:
                self._cannot_read(path, error)
                continue
            if file := follower.report(idle):
                files[follower] = file
                self._note(path, f"{file.name}: {file.problem}" if file.problem else f"Following {file.name}.")
        return dict(sorted(files.items(), key=lambda item: item[1].log is None)[:MOST_FILES])

    def _tell_faults(self) -> None:
        folder = self._folder.path
        for path, error in self._folder.faults.items():
            if path == folder:
                self._note(folder, f"The folder {folder} is away, and will be read when it is back: {_cause(error)}.")
            else:
                self._cannot_read(path, error)
        if folder in self._said and folder not in self._folder.faults:
            self._note(folder, f"The folder {folder} is back.")

    def _cannot_read(self, path: Path, error: OSError) -> None:
        self._note(path, f"Cannot read {path} now: {_cause(error)}.")

    def _follow(self, path: Path) -> Follower:
        follower = self._followers.get(path)
        if not (follower and follower.mapping == self._reply.mapping and follower.read_on()):
            name = printable(path.relative_to(self._folder.path).as_posix())
            follower = self._followers[path] = Follower(path, name, self._reply.mapping)
            follower.read_on()
        return follower

    def _send_if_wanted(self, follower: Follower, file: FileReport) -> None:
        """A machine that keeps writing after the end must not have its whole file sent for each new row."""
        if file.sha256 in self._reply.wanted and file.idle_seconds >= min(2**follower.times_sent - 1, 300):
            follower.times_sent += 1
            try:
                content = follower.content()
            except OSError:
                return  # The next round says why.
            self._site.send(file.sha256, content)
            cycles = f" at {exact(file.log.cycles)} cycles" if file.log else ""
            self._say(f"Sent {file.name}{cycles}. It waits for an operator to confirm the result.")

    def _note(self, subject: object, line: str) -> None:
        if line and self._said.get(subject) != line:
            self._say(line)
        self._said[subject] = line


def _cause(error: OSError) -> str:
    return (error.strerror or str(error)).rstrip(".")

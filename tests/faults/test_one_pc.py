"""SQLite and the embedded worker, when the process dies or the disk fills."""

import contextlib
import errno
import hashlib
import os
import random
import shutil
import subprocess
import sys

import pytest

from tests.support.installation import Installation
from tests.support.remote import Operator, assert_whole, at_work
from tests.support.servers import wait_for

MEGABYTE = 1024 * 1024


def test_the_process_is_killed_during_writes_and_a_study(tmp_path):
    with Installation(tmp_path) as lab:
        lab.start()
        remote = lab.set_up()
        operators, study = [Operator(remote) for _ in range(3)], remote.long_study()
        wait_for(lambda: remote.get(f"studies/{study}/")["status"] == "running", "the study")
        with at_work(operators):
            lab.processes["web"].kill()
            lab.start()
        assert all(operator.refusals for operator in operators)
        assert_whole(lab, operators)

        # The study began again by itself, and the evaluations did not wait for it. Nor does a stop.
        assert lab.sql("SELECT status, attempts FROM campaigns_study") == [("running", 2)]
        if os.name == "posix":
            assert lab.processes["web"].stop() == 0
            assert "it begins again at the next start" in lab.processes["web"].output


class SmallDisk:
    """A file system in memory that can be filled. Where none may be mounted, a limit on the size of files."""

    def __init__(self, folder):
        self.folder = folder
        mount = ["mount", "-t", "tmpfs", "-o", "size=64m", "tmpfs", folder]
        self.mounted = bool(shutil.which("mount")) and subprocess.run(mount, capture_output=True).returncode == 0

    @contextlib.contextmanager
    def full(self, pid, *, room):
        with self._filled(room) if self.mounted else self._limited(pid, room):
            yield

    @contextlib.contextmanager
    def _filled(self, room):
        ballast = self.folder / "ballast"
        with pytest.raises(OSError, match=os.strerror(errno.ENOSPC)):
            ballast.write_bytes(bytes(64 * MEGABYTE))
        os.truncate(ballast, ballast.stat().st_size - room)
        yield
        ballast.unlink()

    @contextlib.contextmanager
    def _limited(self, pid, room):
        import resource

        usual = resource.prlimit(pid, resource.RLIMIT_FSIZE)
        resource.prlimit(pid, resource.RLIMIT_FSIZE, (room, usual[1]))
        yield
        resource.prlimit(pid, resource.RLIMIT_FSIZE, usual)


@pytest.fixture
def disk(tmp_path):
    if sys.platform != "linux":
        pytest.skip("a disk is filled by means that only Linux has")
    (tmp_path / "disk").mkdir()
    disk = SmallDisk(tmp_path / "disk")
    yield disk
    if disk.mounted:
        subprocess.run(["umount", "--lazy", disk.folder], check=True)


def test_the_disk_fills_during_an_upload(tmp_path, disk):
    variables = {"RUNOUT_HOME": str(disk.folder / "home"), "TMPDIR": str(disk.folder), "RUNOUT_LEASE_SECONDS": "4"}
    # Django holds the smaller file in memory, and spools the larger one to disk before Runout sees it.
    files = [random.Random(size).randbytes(size * MEGABYTE) for size in (2, 6)]
    with Installation(tmp_path, **variables) as lab:
        pid = lab.start().popen.pid
        remote = lab.set_up()
        operator = Operator(remote)
        run = operator.test()["run"]
        operator.await_evaluation()

        with disk.full(pid, room=MEGABYTE):
            for content in files:
                answer = remote.attach(run, content)
                assert (answer.status_code, "nothing was saved" in answer.json()["detail"]) == (507, True)
        assert remote.get("attachments/")["results"] == []
        assert not [path for path in (lab.home / "attachments").rglob("*") if path.is_file()]

        with at_work([operator]), disk.full(pid, room=0):
            wait_for(lambda: operator.refusals, "the database to find the disk full")

        for content in files:
            stored = remote.attach(run, content).json()
            assert stored["sha256"] == hashlib.sha256(content).hexdigest()
            assert remote.download(f"attachments/{stored['id']}/file/") == content
        assert_whole(lab, [operator])

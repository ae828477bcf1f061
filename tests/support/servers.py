"""PostgreSQL, Redis and nginx of the tests' own, on loopback, which a test may stop as it likes.

`python -m tests.support.servers COMMAND...` runs a command with RUNOUT_TEST_DATABASE_URL naming such a PostgreSQL.
"""

import contextlib
import os
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import time
from itertools import count
from pathlib import Path

import psycopg
import pytest

ROOT = Path(__file__).resolve().parents[2]
PATIENCE_SECONDS = 120
"""Only ever used up by a failure, so it can be generous to a busy machine."""


def wait_for(condition, what):
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not (found := condition()):
        assert time.monotonic() < deadline, f"Gave up waiting for {what}."
        time.sleep(0.1)
    return found


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def is_listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def program(name, *folders):
    """Its path; without it, the test is skipped."""
    if os.name != "posix":
        pytest.skip(f"{name} is started and stopped by POSIX signals here")
    path = shutil.which(name, path=os.pathsep.join([*map(str, folders), os.environ.get("PATH", "")]))
    return path or pytest.skip(f"{name} is not installed")


class Process:
    """A program with its output in a file, and with its children in a process group of their own."""

    def __init__(self, command, log, **options):
        self.command, self.log, self.options, self.popen = [str(word) for word in command], Path(log), options, None

    def start(self):
        with self.log.open("ab") as file:
            self._logged_before = file.tell()
            self.popen = subprocess.Popen(
                self.command, stdin=subprocess.DEVNULL, stdout=file, stderr=file, start_new_session=True, **self.options
            )
        return self

    @property
    def output(self):
        """Since the last start."""
        return self.log.read_bytes()[self._logged_before :].decode(errors="replace")

    @property
    def is_running(self):
        return self.popen is not None and self.popen.poll() is None

    def wait_until(self, condition):
        wait_for(lambda: condition() or not self.is_running, " ".join(self.command))
        assert self.is_running, self.output
        return self

    def signal_all(self, number):
        os.killpg(self.popen.pid, number)

    def stop(self, number=signal.SIGTERM):
        """Ask it to end, and answer with its exit code."""
        self.popen.send_signal(number)
        return self.popen.wait(PATIENCE_SECONDS)

    def kill(self):
        if self.is_running:
            self.signal_all(signal.SIGKILL) if os.name == "posix" else self.popen.kill()
            self.popen.wait()


class Server(contextlib.AbstractContextManager):
    def __init__(self, name):
        # Not under pytest's folder, which only its owner may enter.
        self.folder, self.port, self.process = Path(tempfile.mkdtemp(prefix=f"runout-{name}-")), free_port(), None

    def __enter__(self):
        try:
            return self.start()
        except BaseException:
            self.__exit__()
            raise

    def __exit__(self, *_):
        self.stop()
        shutil.rmtree(self.folder, ignore_errors=True)

    def start(self):
        self.process.start().wait_until(self.answers)
        return self

    def stop(self):
        self.process.kill()

    def answers(self):
        return is_listening(self.port)


class Postgres(Server):
    def __init__(self, *settings):
        initdb = Path(program("initdb", *sorted(Path("/usr/lib/postgresql").glob("*/bin"), reverse=True)))
        super().__init__("postgres")
        self._numbers = count(1)
        owner = {"cwd": self.folder}
        if os.geteuid() == 0:  # PostgreSQL refuses to run as root.
            owner["user"] = "postgres"
            shutil.chown(self.folder, "postgres")
        data = self.folder / "data"
        choices = ["--username=runout", "--auth=trust", "--encoding=UTF8", "--no-locale", "--no-sync"]
        subprocess.run([initdb, *choices, data], check=True, capture_output=True, **owner)
        settings = ("listen_addresses=127.0.0.1", f"port={self.port}", "unix_socket_directories=", *settings)
        command = [initdb.with_name("postgres"), "-D", data, *(f"--{setting}" for setting in settings)]
        self.process = Process(command, self.folder / "log", **owner)

    def url(self, name="postgres"):
        return f"postgresql://runout@127.0.0.1:{self.port}/{name}"

    def new_database(self, options=""):
        name = f"lab{next(self._numbers)}"
        with psycopg.connect(self.url(), autocommit=True) as connection:
            connection.execute(f"CREATE DATABASE {name} {options}")
        return self.url(name)

    def answers(self):
        with contextlib.suppress(psycopg.OperationalError), psycopg.connect(self.url()):
            return True
        return False

    def stop(self):
        """As in a crash: open transactions are cut off, and the next start recovers from the log."""
        if self.process.is_running:
            self.process.stop(signal.SIGQUIT)


class Redis(Server):
    """It saves nothing, so it always starts empty."""

    def __init__(self):
        path = program("redis-server")
        super().__init__("redis")
        self.url = f"redis://127.0.0.1:{self.port}/0"
        command = [path, "--bind", "127.0.0.1", "--port", self.port, "--save", "", "--appendonly", "no"]
        self.process = Process(command, self.folder / "log", cwd=self.folder)


class TlsRedis(Server):
    def __init__(self):
        path = program("redis-server")
        super().__init__("redis")
        self.certificate = self_signed(self.folder)
        tls = ["--tls-port", self.port, "--tls-cert-file", self.certificate, "--tls-key-file", "privkey.pem"]
        command = [path, "--bind", "127.0.0.1", "--port", 0, "--save", "", "--tls-auth-clients", "no", *tls]
        self.process = Process(command, self.folder / "log", cwd=self.folder)


class PgBouncer(Server):
    """Each transaction gets the server connection that has been idle longest."""

    def __init__(self, postgres):
        path = program("pgbouncer", "/usr/sbin")
        super().__init__("pgbouncer")
        self.folder.chmod(0o755)
        (self.folder / "users").write_text('"runout" ""')
        (self.folder / "pool.ini").write_text(
            f"[databases]\n* = host=127.0.0.1 port={postgres.port}\n[pgbouncer]\nlisten_addr=127.0.0.1\n"
            f"listen_port={self.port}\nunix_socket_dir=\nauth_type=trust\nauth_file=users\n"
            "pool_mode=transaction\nserver_round_robin=1\n"
        )
        owner = {"user": "postgres"} if os.geteuid() == 0 else {}
        self.process = Process([path, "pool.ini"], self.folder / "log", cwd=self.folder, **owner)


def self_signed(folder):
    """A certificate for the name localhost, beside its privkey.pem."""
    request = "req -x509 -newkey rsa:2048 -nodes -days 1 -subj /CN=localhost -addext subjectAltName=DNS:localhost"
    files = ["-keyout", folder / "privkey.pem", "-out", folder / "fullchain.pem"]
    subprocess.run([program("openssl"), *request.split(), *files], check=True, capture_output=True)
    return folder / "fullchain.pem"


class Nginx(Server):
    """deploy/nginx.conf with its name, ports and certificate put in."""

    def __init__(self, site_port):
        path = program("nginx", "/usr/sbin")
        super().__init__("nginx")
        self.folder.chmod(0o755)  # Started by root, its workers run as nobody.
        self.plain_port, self.certificate = free_port(), self_signed(self.folder)
        self.url = f"https://localhost:{self.port}"
        site = (ROOT / "deploy" / "nginx.conf").read_text(encoding="utf-8")
        for example, ours in {
            "runout.example.org": "localhost",
            "127.0.0.1:8000": f"127.0.0.1:{site_port}",
            "listen 80;": f"listen 127.0.0.1:{self.plain_port};",
            "listen 443 ": f"listen 127.0.0.1:{self.port} ",
            "/etc/ssl/runout": str(self.folder),
        }.items():
            assert example in site
            site = site.replace(example, ours)
        paths = "".join(f"{use}_temp_path {use};" for use in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi"))
        whole = f"daemon off; pid nginx.pid; events {{}} http {{ access_log off; {paths}\n{site}}}"
        (self.folder / "nginx.conf").write_text(whole, encoding="utf-8")
        self.process = Process([path, "-p", self.folder, "-c", "nginx.conf", "-e", "stderr"], self.folder / "log")


if __name__ == "__main__":
    with Postgres("fsync=off") as postgres:
        sys.exit(subprocess.call(sys.argv[1:], env={**os.environ, "RUNOUT_TEST_DATABASE_URL": postgres.url()}))

"""Runout as a lab runs it: real processes, started with the commands of the systemd units."""

import contextlib
import os
import re
import shlex
import sqlite3
import subprocess
import sys

import psycopg

from tests.support.remote import Remote
from tests.support.servers import PATIENCE_SECONDS, ROOT, Process, free_port

MODULES = {"runout": "campaigns", "celery": "celery"}
WORKERS = ("worker", "studies", "beat")


def unit_command(name):
    """ExecStart of that unit, with the program's bare name."""
    unit = (ROOT / "deploy" / "systemd" / f"runout-{name}.service").read_text(encoding="utf-8")
    return shlex.split(re.search(r"^ExecStart=/opt/runout/\.venv/bin/(.*)$", unit, re.MULTILINE)[1])


def unit_variables(name, source):
    """What that unit sets by itself."""
    unit = source / "deploy" / "systemd" / f"runout-{name}.service"
    text = unit.read_text(encoding="utf-8") if unit.exists() else ""
    return dict(re.findall(r"^Environment=(\w+)=(.*)$", text, re.MULTILINE))


class Installation(contextlib.AbstractContextManager):
    """One lab. Without further variables it is the one PC: SQLite and the embedded worker."""

    def __init__(self, folder, source=ROOT, **variables):
        folder.mkdir(parents=True, exist_ok=True)
        self.folder, self.source, self.port, self.processes = folder, source, free_port(), {}
        foreign = ("RUNOUT_", "DJANGO_", "DATABASE_URL", "REDIS_URL")
        inherited = {name: value for name, value in os.environ.items() if not name.startswith(foreign)}
        usual = {"RUNOUT_HOME": str(folder / "home"), "RUNOUT_TIME_ZONE": "UTC", "PYTHONPATH": str(source)}
        self.variables = inherited | usual | variables
        self.home = folder / self.variables["RUNOUT_HOME"]
        self.address = f"http://127.0.0.1:{self.port}"

    def __exit__(self, error_type, *_):
        for process in self.processes.values():
            process.kill()
        if error_type:
            self.print_logs()

    def print_logs(self):
        for name, process in self.processes.items():
            print(f"--- {name}\n{process.log.read_text(errors='replace')[-3000:]}")

    def python(self, *arguments, code=0):
        """Run it to its end, and answer with all that it printed."""
        done = subprocess.run(
            [sys.executable, *map(str, arguments)],
            env=self.variables,
            cwd=self.folder,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            errors="replace",
            timeout=5 * PATIENCE_SECONDS,
        )
        assert done.returncode == code, done.stdout
        assert "Traceback" not in done.stdout, done.stdout
        return done.stdout

    def runout(self, *arguments, code=0):
        assert arguments[0] != "serve" or "--port" in arguments, "The usual port may be taken: add --port 0."
        return self.python("-m", "campaigns", *arguments, code=code)

    def launch(self, name, command=None):
        program, *arguments = command or [self.port if word == "8000" else word for word in unit_command(name)]
        log = self.folder / f"{name}.log"
        command = [sys.executable, "-m", MODULES[program], *arguments]
        variables = unit_variables(name, self.source) | self.variables
        self.processes[name] = Process(command, log, env=variables, cwd=self.folder).start()
        return self.processes[name]

    def start(self, *workers):
        """All at once, as systemd does. It returns when the site is up."""
        for name in workers:
            self.launch(name)
        web = self.launch("web")
        return web.wait_until(lambda: "Ctrl+C" in web.output)

    def set_up(self, address=None, **options):
        """Create the administrator, who also manages and operates, and answer with their client."""
        remote = Remote(address or self.address, **options)
        code = re.search(r"set-up code is (\w+)", self.processes["web"].output)
        remote.create_administrator("admin", code=code and code[1])
        remote.token = self.client("admin").token
        return remote

    def client(self, username):
        return Remote(self.address, self.runout("token", username).split()[-1])

    def database(self):
        """A connection of one's own. Its `with` block is one transaction."""
        if url := self.variables.get("DATABASE_URL"):
            return psycopg.connect(url)
        return _sqlite_transaction(self.home / "runout.sqlite3")

    def sql(self, statement):
        with self.database() as connection:
            cursor = connection.execute(statement)
            return cursor.fetchall() if cursor.description else None


@contextlib.contextmanager
def _sqlite_transaction(path):
    with contextlib.closing(sqlite3.connect(path, timeout=PATIENCE_SECONDS)) as connection, connection:
        yield connection

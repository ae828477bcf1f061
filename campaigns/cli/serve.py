"""`runout serve`: bring the database up to date, then run the site and, without a broker, its worker."""

import argparse
import ipaddress
import os
import signal
import socket
import sys
from contextlib import ExitStack, suppress
from typing import Any, NoReturn

from analysis import InputError
from campaigns.base.startup import keep_loaded, load_django, storage_errors
from campaigns.cli.site import add_demo_option

MEGABYTE = 1024 * 1024
SECONDS_FOR_JOBS_TO_END = 3

WAITRESS = {
    "ident": "Runout",
    "connection_limit": 400,  # A browser keeps up to six open. Windows can watch 512.
    "asyncore_use_poll": True,
    "max_request_body_size": 1024 * MEGABYTE,  # A body over its route's limit is read this far, and not kept.
    "inbuf_overflow": 16 * MEGABYTE,  # A photo stays in memory, so that a full disk still gets a proper answer.
}


def configure(parser: argparse.ArgumentParser) -> None:
    add_demo_option(parser)
    parser.add_argument("--port", type=int, default=8000, metavar="N", help="default 8000; 0 takes any free one")
    parser.add_argument("--host", default="127.0.0.1", help="the address to listen on; default: this computer alone")
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> None:
    load_django(demo=args.demo)
    from django.conf import settings
    from django.db import connection

    from campaigns.server import locks
    from campaigns.server.backup.daily import start_daily_backups
    from campaigns.server.starting import bring_up_to_date
    from campaigns.workflow.jobs.embedded import EmbeddedWorker

    _check_addresses(args.host, args.port)
    with ExitStack() as stack:
        with storage_errors():
            stack.enter_context(locks.using_data())
            if not settings.REDIS_URL:
                stack.enter_context(locks.only_embedded_worker())
            _listen(args.host, args.port).close()  # A taken port is told now, and not after an upgrade or the demo.
            bring_up_to_date()
            passwords = _demo_passwords() if settings.DEMO else {}
            listener = _listen(args.host, args.port)
            server = _web_server(listener)
            worker = None if settings.REDIS_URL else EmbeddedWorker(with_helpers=True)
            if worker:
                worker.start()
            start_daily_backups()
            if settings.DEMO:
                _start_simulated_rig()
            news = _news(settings.SITE_URL or _address(listener), passwords)
            connection.close()
            keep_loaded()
        with suppress(SystemExit):
            _stop_on_signals()
            print(*news, sep="\n", flush=True)
            server.run()  # At a signal it gives the requests that are under way five seconds.
        if worker and not worker.wind_down(seconds=SECONDS_FOR_JOBS_TO_END):
            print("A calculation was under way; it begins again at the next start.")
        _end()


def _check_addresses(host: str, port: int) -> None:
    from django.conf import settings

    if not 0 <= port <= 65535:
        raise InputError(f"There is no port {port}: they go up to 65535.")
    if not settings.SITE_URL and not _is_loopback(host):
        raise InputError(
            f"--host {host} opens Runout to the network, so it must know the address that people will type. "
            f"Set RUNOUT_URL, for example to http://{socket.gethostname().lower()}:{port}"
        )
    if settings.SITE_URL.startswith("https://") and not settings.TRUSTED_PROXY:
        raise InputError(
            "An https RUNOUT_URL needs a TLS proxy in front of Runout. "
            "Set RUNOUT_TRUSTED_PROXY to the proxy's address, for example 127.0.0.1."
        )


def _is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host.strip("[]")).is_loopback
    except ValueError:
        return host == "localhost"


def _demo_passwords() -> dict[str, str]:
    from campaigns.demo import prepare_demo

    return prepare_demo()


def _start_simulated_rig() -> None:
    from campaigns.demo.rig import start_simulated_rig

    start_simulated_rig()


def _listen(host: str, port: int) -> socket.socket:
    """Not left to waitress, which on Windows would share a port that is taken."""
    try:
        return socket.create_server((host.strip("[]"), port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except OSError as error:
        cause = (error.strerror or "").partition(" (while")[0]
        raise InputError(f"Cannot listen on {host} port {port}: {cause}. Choose another with --port.") from error


def _web_server(listener: socket.socket) -> Any:
    from django.conf import settings
    from django.urls import get_resolver
    from waitress.server import create_server

    from campaigns.server.traffic.front import Front
    from campaigns.server.traffic.intake import Channel
    from campaigns.wsgi import application

    front = Front(application)
    options: dict[str, Any] = {**WAITRESS, "threads": front.threads}
    if settings.TRUSTED_PROXY:  # From anyone else, waitress drops these headers.
        options["trusted_proxy"] = settings.TRUSTED_PROXY
        options["trusted_proxy_headers"] = {"x-forwarded-for", "x-forwarded-proto"}
    get_resolver().resolve("/")  # This loads all pages, which the first visitor would otherwise wait for.
    server: Any = create_server(front, sockets=[listener], **options)
    server.channel_class = Channel
    return server


def _address(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"


def _end() -> NoReturn:
    from django.db import DatabaseError, connection

    if connection.vendor == "sqlite":  # Whoever now copies the database's file alone gets all of it.
        with suppress(DatabaseError), connection.cursor() as cursor:
            cursor.execute("PRAGMA busy_timeout = 1000")
            cursor.execute("PRAGMA wal_checkpoint(TRUNCATE)")
    with suppress(OSError):  # Ctrl+C may have ended the reader of a pipe already.
        print("Runout has stopped.", flush=True)
    os._exit(0)  # Python's own shutdown can crash beside a thread that is inside numpy.


def _stop_on_signals() -> None:
    for name in ("SIGINT", "SIGTERM", "SIGBREAK"):
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), lambda *_: sys.exit(0))


def _news(address: str, passwords: dict[str, str]) -> list[str]:
    from django.conf import settings

    from campaigns.models import User
    from campaigns.workflow.services.accounts import setup_code

    lines = [f"Runout is running at {address}/", f"Its data is in {settings.DATA_FOLDER}"]
    if settings.DATABASE_URL:
        lines[-1] = f"Its records are in PostgreSQL, and its attachments and keys in {settings.DATA_FOLDER}"
    if passwords:
        lines += ["This is a demo lab with simulated data. Sign in as:"]
        lines += [f"  {name:10} password {password}" for name, password in passwords.items()]
    elif not User.objects.exists():
        code = f" The set-up code is {setup_code()}" if settings.SITE_URL else ""
        lines += [f"Open that address to create the administrator.{code}"]
    return [*lines, "Stop it with Ctrl+C."]

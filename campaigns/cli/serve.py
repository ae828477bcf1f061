"""`runout serve`: bring the database up to date, then run the site and, without a broker, its worker."""

import argparse
from typing import Any

from analysis import InputError
from campaigns.cli.site import add_demo_option, load_django

THREADS = 8


def configure(parser: argparse.ArgumentParser) -> None:
    add_demo_option(parser)
    parser.add_argument("--port", type=int, default=8000, metavar="N", help="default 8000; 0 takes any free one")
    parser.add_argument("--host", default="127.0.0.1", help="the address to listen on; default: this computer alone")
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> None:
    load_django(demo=args.demo)
    from django.conf import settings
    from django.core.management import call_command

    from campaigns.demo import prepare_demo
    from campaigns.jobs.embedded import EmbeddedWorker

    call_command("migrate", verbosity=0, interactive=False)
    passwords = prepare_demo() if args.demo else {}
    server = _listen(args.host, args.port)
    if not settings.REDIS_URL:
        EmbeddedWorker().start()
    _announce(settings.SITE_URL or f"http://{args.host}:{server.effective_port}", passwords)
    server.run()


def _listen(host: str, port: int) -> Any:
    from waitress import create_server

    from campaigns.wsgi import application

    try:
        return create_server(application, host=host, port=port, threads=THREADS, ident="Runout")
    except (OSError, ValueError) as error:
        raise InputError(f"Cannot listen on {host} port {port}: {error}. Choose another with --port.") from error


def _announce(address: str, passwords: dict[str, str]) -> None:
    from django.conf import settings

    from campaigns.models import User
    from campaigns.pages.access import setup_code

    lines = [f"Runout is running at {address}/", f"Its data is in {settings.DATA_FOLDER}"]
    if passwords:
        lines += ["This is a demo lab with simulated data. Sign in as:"]
        lines += [f"  {name:10} password {password}" for name, password in passwords.items()]
    elif not User.objects.exists():
        code = f" The set-up code is {setup_code()}" if settings.SITE_URL else ""
        lines += [f"Open that address to create the administrator.{code}"]
    print(*lines, "Stop it with Ctrl+C.", sep="\n", flush=True)

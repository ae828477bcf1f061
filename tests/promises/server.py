"""What a lab's server relies on: its service files, the messages in its broker, and its environment."""

import os
import re
import runpy
from importlib import import_module
from pathlib import Path
from unittest import mock

from celery.app.utils import find_app

from tests.promises.offers import Offer, terms
from tests.promises.python_names import parameters

DEPLOY = Path(__file__).parents[2] / "deploy"


def service_lines():
    """The `runout` and `celery` lines of the systemd units and the compose file."""
    files = [*sorted(DEPLOY.glob("systemd/*.service")), DEPLOY / "compose.yaml"]
    command = re.compile(r"(?:ExecStart=\S*/|command: )((?:runout|celery) .*)")
    return {file.name: command.findall(file.read_text(encoding="utf-8")) for file in files}


def describe() -> Offer:
    app = find_app("campaigns")
    for module in app.conf.include:
        app.loader.import_module(module)
    tasks = {name: task for name, task in app.tasks.items() if not name.startswith("celery.")}
    return {
        **{f"Task {name}": terms(**parameters(task.run)) for name, task in tasks.items()},
        **{f"Queue {name}": {} for name in app.amqp.queues},
        **{f"Variable {name}": {} for name in _variables_read()},
    }


def _variables_read():
    read = set()

    class Watched(dict):
        def get(self, name, default=None):
            read.add(name)
            return super().get(name, default)

        def __getitem__(self, name):
            read.add(name)
            return super().__getitem__(name)

    with mock.patch.object(os, "environ", Watched(os.environ)):
        runpy.run_path(import_module("campaigns.settings").__file__)
    return {name for name in read if name.startswith("RUNOUT_") or name.endswith("_URL")}

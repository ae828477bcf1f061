"""What keeps the suite short: the order of its files, less collecting of garbage, and no pictures for nobody."""

import gc

import pytest

from campaigns.base import charts
from campaigns.presentation import drawing

FIRST = (
    "tests/server/backup/",
    "tests/browser/test_campaigns.py",
    "tests/faults/",
    "tests/web/api/test_api_schema.py",
    "tests/server/",
    "tests/upgrades/",
    "tests/browser/",
    "tests/web/",
    "tests/workflow/",
    "tests/evidence/",
)
"""A file stays with one process, so a long one that began last would keep the other cores idle."""


@pytest.hookimpl(trylast=True)  # After pytest-django's order, which stays within each file.
def pytest_collection_modifyitems(items):
    def place(item):
        return next((n for n, start in enumerate(FIRST) if item.nodeid.startswith(start)), len(FIRST)), item.path

    items.sort(key=place)


def pytest_collection(session):
    gc.set_threshold(50_000)


def pytest_collection_finish(session):
    gc.freeze()  # All that is loaded by now stays to the end, and need not be searched again and again.


@pytest.fixture(scope="session", autouse=True)
def _plot_ahead_without_rendering():
    """A job still plots its main chart, and fails if it cannot. Most of the time goes on turning the plot into a file,
    which is left until a page or a report asks for it. The servers that tests start as processes do all of it.
    """
    plotted = set()

    def plot(chart):
        if (key := charts.remember(chart)) not in plotted:
            with drawing._one_at_a_time:
                drawing._figure(chart)
            plotted.add(key)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(charts, "draw_ahead", plot)
        yield

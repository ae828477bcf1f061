"""What keeps the suite short: the order of its files, and less collecting of garbage."""

import gc

import pytest

FIRST = (
    "tests/server/backup/",
    "tests/browser/test_campaigns.py",
    "tests/faults/",
    "tests/web/api/test_api_schema.py",
    "tests/server/",
    "tests/upgrades/",
    "tests/english/",
    "tests/browser/",
    "tests/web/",
    "tests/workflow/",
    "tests/evidence/",
    "tests/evaluators/",
)
"""A file stays with one process, so a long one that began last would keep the other cores idle."""

THOROUGH = (
    "tests/analysis/curves/whole/test_curve.py::test_many_tests",
    "tests/analysis/planning/test_simulation.py::test_the_live_evaluation",
    "tests/browser/",
    "tests/english/test_snapshots.py",
    "tests/evaluators/orders/test_order_invariants.py",
    "tests/evaluators/test_invariants.py",
    "tests/evidence/archive/test_project_archive.py",
    "tests/evidence/reports/test_layouts.py",
    "tests/evidence/signing/test_live_tampering.py",
    "tests/evidence/signing/test_signers.py",
    "tests/evidence/signoff/test_findings.py",
    "tests/evidence/signoff/test_moved.py",
    "tests/evidence/signoff/test_project.py",
    "tests/faults/",
    "tests/server/backup/test_backup_and_restore.py",
    "tests/server/backup/test_daily.py::test_the_site",
    "tests/server/test_deployment.py::test_the_lab_server",
    "tests/server/test_launcher.py::test_it_installs",
    "tests/server/test_platforms.py::test_the_site_works_behind",
    "tests/server/test_serve.py::test_it_stops_cleanly",
    "tests/server/test_serve.py::test_tablets",
    "tests/server/test_traffic.py::test_the_excess",
    "tests/upgrades/",
    "tests/web/api/test_api_extremes.py",
    "tests/web/api/test_api_schema.py",
    "tests/web/api/test_campaign_api.py::test_sixty_pairs",
    "tests/web/pages/test_planning.py::test_the_campaign_has_the_settings",
    "tests/web/test_access.py::test_every_route_admits",
    "tests/web/test_growth.py",
    "tests/workflow/services/test_any_sequence.py",
    "tests/workflow/services/test_memory.py::test_the_answer_names",
    "tests/workflow/test_search.py::test_a_lab_goes_on",
)
"""These take twice as long as all the rest. They run with --thorough, or when paths are named."""
EVERY_TIME = (
    "tests/browser/test_campaigns.py::test_a_new_lab_runs_a_staircase",
    "tests/english/test_snapshots.py::test_the_words_are_those_on_file[staircase]",
    "tests/upgrades/test_upgrades.py::test_the_evidence_archive",
    "tests/upgrades/test_upgrades.py::test_the_lab_opens_whole_and_goes_on[data-folder-1.0.0]",
    "tests/web/test_access.py::test_every_route_admits_those_whom_the_table_names_and_nobody_else[operator]",
)


def pytest_addoption(parser):
    parser.addoption("--thorough", action="store_true", help="also the slowest tests, most of them with real servers")


@pytest.hookimpl(trylast=True)  # After pytest-django's order, which stays within each file.
def pytest_collection_modifyitems(config, items):
    def waits(item):
        return item.nodeid.startswith(THOROUGH) and not item.nodeid.startswith(EVERY_TIME)

    if not (config.getoption("--thorough") or config.args_source == pytest.Config.ArgsSource.ARGS):
        config.hook.pytest_deselected(items=list(filter(waits, items)))
        items[:] = [item for item in items if not waits(item)]

    def place(item):
        return next((n for n, start in enumerate(FIRST) if item.nodeid.startswith(start)), len(FIRST)), item.path

    items.sort(key=place)


def pytest_collection(session):
    gc.set_threshold(50_000)


def pytest_collection_finish(session):
    gc.freeze()  # All that is loaded by now stays to the end, and need not be searched again and again.

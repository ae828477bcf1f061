"""Today's code against each recorded release. If one of these fails, restore what it names; leave the record alone."""

import shlex
from itertools import pairwise

import pytest
from celery.app.utils import find_app
from celery.bin.celery import celery

from campaigns.celery import app
from tests.promises import commands, json_keys, lab_files, python_names, queued_studies, routes, server
from tests.promises.offers import breaches, key_paths
from tests.promises.store import RELEASES, read
from tests.support.lab import run_jobs

each_release = pytest.mark.parametrize("release", RELEASES)


def assert_kept(release, recorded, today):
    assert recorded
    found = breaches(recorded, today)
    assert not found, "\n".join([f"This breaks programs written against {release}:", *found])


def service_lines(program):
    lines = {line for release in RELEASES for listed in read(release, "service-lines").values() for line in listed}
    return sorted(line for line in lines if line.startswith(f"{program} "))


def test_the_first_release_is_on_record():
    assert "1.0.0" in RELEASES


@each_release
def test_python_names_and_their_arguments_stay(release):
    recorded = read(release, "python")
    assert_kept(release, recorded, python_names.describe(recorded))


@each_release
@pytest.mark.parametrize(
    ("part", "describe"),
    [
        pytest.param("commands", commands.describe, id="commands and flags"),
        pytest.param("api", routes.describe_api, id="routes and fields"),
        pytest.param("pages", routes.describe_pages, id="addresses of pages"),
        pytest.param("server", server.describe, id="tasks, queues and variables"),
    ],
)
def test_what_was_offered_stays(release, part, describe):
    assert_kept(release, read(release, part), describe())


@pytest.mark.parametrize(("release", "line"), [(r, line) for r in RELEASES for line in read(r, "json-keys")])
def test_json_keys_stay(release, line):
    recorded = {line: read(release, "json-keys")[line]}
    tables = read(release, "tables")
    if "outliers[].factor" in recorded[line]["has"]:
        # What a release took for an outlier may be an ordinary tail today, and an empty list shows no keys.
        tables["sn.csv"] += "370,9000,failure\n"
    assert_kept(release, recorded, json_keys.describe([line], tables))


@each_release
def test_exports_and_verification_keep_their_columns_and_keys(release, lab):
    assert_kept(release, read(release, "lab-files"), lab_files.describe(lab))


@pytest.mark.parametrize(("release", "kind"), [(r, kind) for r in RELEASES for kind in read(r, "studies")])
def test_a_study_queued_before_the_upgrade_is_done_after_it(release, kind, lab):
    row = read(release, "studies")[kind]
    study = queued_studies.put_in_queue(lab, kind, row)
    run_jobs()
    study.refresh_from_db()
    assert (study.status, study.error) == ("done", "")
    assert set(row["keys"]) - key_paths(study.numbers) == set()


@pytest.mark.parametrize("line", service_lines("runout"))
def test_an_old_service_file_still_starts_runout(line):
    arguments = shlex.split(line)[1:]
    assert callable(commands.parser_for(arguments).parse_args(arguments).run)


@pytest.mark.parametrize("line", service_lines("celery"))
def test_an_old_service_file_still_finds_the_celery_app_and_its_queues(line):
    words = shlex.split(line)
    following = dict(pairwise(words))
    assert find_app(following["--app"]) is app
    assert following[following["--app"]] in celery.commands
    if "--queues" in following:
        assert set(following["--queues"].split(",")) <= set(app.amqp.queues)

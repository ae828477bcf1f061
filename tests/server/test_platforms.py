"""What differs on Windows, as far as it can be tried elsewhere, and servers that are set up in an unusual way."""

import psycopg
import pytest
from django.test import Client

from campaigns.base import home
from tests.support.installation import Installation
from tests.support.lives import series
from tests.support.remote import Operator
from tests.support.servers import PgBouncer, Postgres, TlsRedis

STORE = "Packages/PythonSoftwareFoundation.Python.3.12_qbz5n2kfra8p0/LocalCache/Local/runout"
REACH_BROKER = "import django; django.setup(); from campaigns.server.health import health; print(health().broker)"


def test_on_windows_a_new_lab_lies_outside_app_data_and_an_old_one_is_found(tmp_path):
    local = tmp_path / "AppData" / "Local"
    (local / "runout" / "demo").mkdir(parents=True)
    assert home.windows_folder(local, tmp_path) == tmp_path / "Runout data"
    for lab in (local / STORE, local / "runout", tmp_path / "Runout data"):
        lab.mkdir(parents=True, exist_ok=True)
        (lab / "runout.sqlite3").touch()
        assert home.windows_folder(local, tmp_path) == lab
        assert home.is_at_risk(lab) == (lab == local / STORE)


def test_output_in_a_code_page_keeps_its_minus_signs(tmp_path):
    rows = "".join(f"{o.stress},{o.cycles:.0f},{o.outcome}\n" for o in series(n=10))
    (tmp_path / "gears.csv").write_text(f"stress,cycles,outcome\n{rows}")
    printed = Installation(tmp_path, PYTHONIOENCODING="cp1252").runout("analyse", "gear", "gears.csv")
    assert ("?" in printed, "sigma_Flim" in printed) == (False, True)
    assert next(line for line in printed.splitlines() if "Slope B" in line).split()[2].startswith("-")


def test_a_pc_name_with_an_underscore_is_served_and_no_other(db, settings):
    settings.SITE_URL = "http://lab_pc:8000"
    assert Client().get("/login/", headers={"Host": "LAB_PC:8000"}).status_code in (200, 302)
    assert Client().get("/login/", headers={"Host": "other_pc:8000"}).status_code == 400


def test_a_form_from_an_address_that_is_not_set_up_names_both(lab, settings):
    settings.SITE_URL = "https://runout.example.org"
    answer = Client(enforce_csrf_checks=True).post("/login/", headers={"Origin": "https://lab.example.org"})
    assert answer.status_code == 403
    assert "came from https://lab.example.org, but Runout is set up for https://runout.example.org" in answer.text


@pytest.fixture(scope="module")
def postgres():
    with Postgres("fsync=off") as server:
        yield server


def test_a_database_that_is_not_utf8_is_refused_at_the_start(tmp_path, postgres):
    lab = Installation(tmp_path, DATABASE_URL=postgres.new_database("ENCODING LATIN1 TEMPLATE template0"))
    assert "encoding is LATIN1" in lab.runout("serve", "--port", 0, code=2)


def test_the_site_works_behind_transaction_pooling(tmp_path, postgres):
    with PgBouncer(postgres) as pool:
        url = postgres.new_database().replace(f":{postgres.port}/", f":{pool.port}/")
        with psycopg.connect(url) as one, psycopg.connect(url) as two, psycopg.connect(url) as three:
            assert len({c.execute("SELECT pg_backend_pid()").fetchone() for c in (one, two, three)}) == 3
        with Installation(tmp_path, DATABASE_URL=url) as lab:
            lab.start().stop()
            lab.start()
            operator = Operator(remote := lab.set_up())
            operator.test()
            assert b"Result logged" in remote.download(f"campaigns/{operator.campaign}/exports/history.csv")


def test_a_broker_over_tls_must_show_a_trusted_certificate_for_its_name(tmp_path):
    with TlsRedis() as redis:
        trusted = f"?ssl_ca_certs={redis.certificate}"
        for host, query, state in (
            ("localhost", "", "down"),
            ("127.0.0.1", trusted, "down"),
            ("localhost", trusted, "ok"),
        ):
            url = f"rediss://{host}:{redis.port}/0{query}"
            lab = Installation(tmp_path, REDIS_URL=url, DJANGO_SETTINGS_MODULE="campaigns.settings")
            assert lab.python("-c", REACH_BROKER).split()[-1] == state, url

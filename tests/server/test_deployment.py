"""The files in deploy/, run with their own commands against real PostgreSQL, Redis and nginx."""

import re
import shlex

import yaml

from tests.support.installation import WORKERS, Installation, unit_command
from tests.support.remote import PASSWORD, Operator, Remote, assert_whole
from tests.support.servers import ROOT, Nginx, Postgres, Redis, free_port, wait_for

DEPLOY = ROOT / "deploy"


def variables_in(path):
    lines = path.read_text(encoding="utf-8").splitlines()
    return dict(shlex.split(line)[0].split("=", 1) for line in lines if line and not line.startswith("#"))


def test_the_lab_server_behind_tls(tmp_path):
    port = free_port()
    with Postgres() as postgres, Redis() as redis, Nginx(port) as nginx:
        ours = {"RUNOUT_HOME": str(tmp_path / "home"), "RUNOUT_URL": nginx.url, "REDIS_URL": redis.url}
        variables = variables_in(DEPLOY / "systemd" / "runout.env") | ours | {"DATABASE_URL": postgres.new_database()}
        with Installation(tmp_path, **variables) as server:
            server.port = port
            second = server.launch("second", ["runout", "serve", "--port", "0"])
            server.start(*WORKERS)  # Four processes find an empty database at once.
            second.wait_until(lambda: "Ctrl+C" in second.output)
            assert server.sql("SELECT count(*) - count(DISTINCT (app, name)) FROM django_migrations") == [(0,)]
            assert "no issues" in server.runout("manage", "check", "--deploy", "--fail-level", "WARNING")

            stranger = Remote(nginx.url, certificate=nginx.certificate)
            refused = stranger.submit("/setup/", username="early", password=PASSWORD, repeated=PASSWORD, code="guess")
            assert "not the code that the server printed" in refused.text
            remote = server.set_up(nginx.url, certificate=nginx.certificate)
            page = remote.request("GET", "/", allow_redirects=False)
            assert page.status_code == 200
            assert "default-src 'none'" in page.headers["Content-Security-Policy"]
            assert "max-age" in page.headers["Strict-Transport-Security"]
            assert {cookie.name for cookie in remote.session.cookies if cookie.secure} >= {"sessionid", "csrftoken"}
            assert remote.request("GET", "/static/runout/runout.css").ok
            plain = Remote(f"http://localhost:{nginx.plain_port}").request("GET", "/login/", allow_redirects=False)
            assert plain.headers["Location"] == "https://localhost/login/"

            stranger.submit("/login/", {"X-Forwarded-For": "203.0.113.7"}, username="admin", password="mistyped")
            assert server.sql("SELECT host(ip_address) FROM axes_accessattempt") == [("127.0.0.1",)]

            operator = Operator(remote)
            assert remote.attach(operator.test()["run"], bytes(50 * 1024 * 1024)).status_code == 201
            for path, body in (("runs/1/pause/", iter([bytes(2 << 20)])), ("rig-logs/", bytes(211 << 20))):
                refused = remote.request("POST", f"/api/v1/{path}", data=body)
                assert (refused.status_code, refused.json()["code"]) == (413, "request.too_large_here")
            assert_whole(server, [operator])
            well = {
                "status": "ok",
                "database": "ok",
                "broker": "ok",
                "oldest_waiting_evaluation_seconds": None,
                "oldest_waiting_study_seconds": None,
            }
            wait_for(lambda: Remote(f"http://127.0.0.1:{port}").health() == well, "good health, asked without TLS")

            *command, _ = unit_command("backup")
            server.runout(*command[1:], tmp_path / "nightly.zip")
            assert [server.processes[name].stop() for name in ("web", "second", "beat", "studies")] == [0, 0, 0, 0]
            assert "Stop the site and its workers" in server.runout("restore", tmp_path / "nightly.zip", code=2)
            assert server.processes["worker"].stop() == 0
            assert not [name for name, process in server.processes.items() if "Traceback" in process.output]


def test_compose_runs_the_commands_of_the_units_and_has_no_password_of_its_own():
    services = yaml.safe_load((DEPLOY / "compose.yaml").read_text(encoding="utf-8"))["services"]
    for name in ("web", *WORKERS):
        assert shlex.split(services[name]["command"].replace("--host 0.0.0.0", "")) == unit_command(name)
        assert services[name]["volumes"][0] == "data:/var/lib/runout"
    assert [port for service in services.values() for port in service.get("ports", [])] == ["127.0.0.1:8000:8000"]
    assert services["postgres"]["environment"]["POSTGRES_PASSWORD"].startswith("${POSTGRES_PASSWORD:?")
    assert variables_in(DEPLOY / "env.example")["POSTGRES_PASSWORD"] == ""


def test_compose_passes_on_every_variable_of_its_example_and_those_for_mail():
    passed = re.findall(r"\$\{(\w+)", (DEPLOY / "compose.yaml").read_text(encoding="utf-8"))
    assert set(passed) == set(variables_in(DEPLOY / "env.example")) >= {"RUNOUT_SMTP_URL", "RUNOUT_MAIL_FROM"}


def test_every_container_gets_the_labs_authority_and_is_told_where():
    services = yaml.safe_load((DEPLOY / "compose.yaml").read_text(encoding="utf-8"))["services"]
    for name in ("web", *WORKERS):
        _, mount = services[name]["volumes"]
        assert mount["source"].startswith("${SSL_CERT_FILE:-")
        when_set = re.sub(r"\$\{SSL_CERT_FILE:\+(.*?)}", r"\1", services[name]["environment"]["SSL_CERT_FILE"])
        assert (mount["target"], mount["read_only"]) == (when_set, True)

"""`runout serve` on one PC, as a real process."""

import os
import signal
import socket
from urllib.parse import quote

import pytest

from tests.support.installation import Installation
from tests.support.remote import Operator, Remote
from tests.support.servers import wait_for

posix_signals = pytest.mark.skipif(os.name != "posix", reason="Windows delivers no signals to one process")


def test_a_new_lab_evaluates_by_itself_and_admits_no_second_server(tmp_path):
    with Installation(tmp_path) as lab:
        rivals = [lab.launch(name, ["runout", "serve", "--port", lab.port]) for name in ("one", "other")]
        wait_for(lambda: not all(rival.is_running for rival in rivals), "one of them to give way")
        loser, winner = sorted(rivals, key=lambda rival: rival.is_running)
        assert (loser.popen.returncode, "running already" in loser.output) == (2, True)
        lab.processes["web"] = winner.wait_until(lambda: "create the administrator" in winner.output)
        remote = lab.set_up()
        operator = Operator(remote)
        operator.test()
        operator.await_evaluation()
        wait_for(lambda: remote.health()["status"] == "ok", "good health")
        assert remote.health()["broker"] == "embedded"

        forwarded = {"X-Forwarded-For": "203.0.113.7", "X-Forwarded-Proto": "https"}
        Remote(lab.address).submit("/login/", forwarded, username="admin", password="mistyped")
        assert lab.sql("SELECT ip_address FROM axes_accessattempt") == [("127.0.0.1",)]

        # Told before the body is sent, a client learns at once whether it will be taken.
        for megabytes, answer in ((201, b"HTTP/1.1 100"), (211, b"HTTP/1.1 413")):
            with socket.create_connection(("127.0.0.1", lab.port)) as connection:
                head = f"POST /parts/weakest-link/ HTTP/1.1\r\nHost: localhost\r\nContent-Length: {megabytes << 20}\r\n"
                connection.sendall(f"{head}Content-Type: multipart/form-data\r\nExpect: 100-continue\r\n\r\n".encode())
                assert connection.recv(100).startswith(answer)
        # One that just sends is heard out, and told in words. The connection then serves the next request.
        for body in (bytes(3 << 20), iter([bytes(1 << 20)] * 3)):
            refused = remote.request("POST", "/api/v1/runs/1/pause/", data=body)
            assert (refused.status_code, refused.json()["code"]) == (413, "request.too_large_here")
        table = b"stress,cycles,outcome\n400,100000,failure\n"
        chunks = iter([b"text=", quote(table).encode(), b"&unused=", *[b"x" * 2**20] * 2])
        headers = {"Authorization": f"Bearer {remote.token}", "Content-Type": "application/x-www-form-urlencoded"}
        read = remote.session.post(f"{lab.address}/api/v1/read/", data=chunks, headers=headers)
        assert [row["cycles"] for row in read.json()["rows"]] == [100_000]


@posix_signals
def test_it_stops_cleanly_and_puts_lost_triggers_back_on_the_record(tmp_path):
    with Installation(tmp_path) as lab:
        web = lab.start()
        lab.set_up()
        assert (web.stop(signal.SIGINT), web.output.splitlines()[-1]) == (0, "Runout has stopped.")
        assert not any(log.stat().st_size for log in lab.home.glob("*-wal"))
        lab.sql("DROP TRIGGER campaigns_event_no_delete")
        web = lab.start()
        assert (web.stop(signal.SIGTERM), web.output.splitlines()[-1]) == (0, "Runout has stopped.")
        assert "campaigns_event_no_delete" in web.output
        assert lab.sql("SELECT action FROM campaigns_event ORDER BY id")[-1] == ("history.protection_restored",)
        with pytest.raises(Exception, match="append-only"):
            lab.sql("DELETE FROM campaigns_event")


def test_tablets_reach_it_under_the_name_that_was_set(tmp_path):
    with Installation(tmp_path, RUNOUT_URL="http://Lab-PC:8000/") as lab:
        assert "running at http://lab-pc:8000/" in lab.start().output
        tablet = Remote(lab.address)
        assert "Set-up code" in tablet.request("GET", "/setup/", headers={"Host": "lab-pc:8000"}).text
        assert tablet.request("GET", "/setup/", headers={"Host": "another-name:8000"}).status_code == 400


@pytest.mark.parametrize(
    ("variables", "options", "advice"),
    [
        ({}, ["--host", "0.0.0.0"], "Set RUNOUT_URL, for example to http://"),
        ({"RUNOUT_URL": "https://lab.example.org"}, [], "Set RUNOUT_TRUSTED_PROXY"),
        ({"RUNOUT_URL": "lab-pc:8000"}, [], "It takes an address"),
        ({"DATABASE_URL": "postgresql://runout:s3cret@127.0.0.1:{port}/lab"}, [], "Cannot use the database"),
        ({}, ["--port", "{port}"], "Choose another with --port"),
    ],
)
def test_a_wrong_setting_gets_advice(tmp_path, variables, options, advice):
    with socket.socket() as taken:
        taken.bind(("127.0.0.1", 0))
        port = taken.getsockname()[1]
        lab = Installation(tmp_path, **{name: value.format(port=port) for name, value in variables.items()})
        said = lab.runout("serve", "--port", "0", *(option.format(port=port) for option in options), code=2)
    assert advice in said
    assert "s3cret" not in said

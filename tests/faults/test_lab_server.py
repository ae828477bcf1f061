"""The lab server's processes and services, each made to fail while operators work."""

import signal

import pytest
from celery import Celery

from tests.support.installation import WORKERS, Installation
from tests.support.remote import Operator, Unavailable, assert_whole, at_work
from tests.support.servers import Postgres, Redis, wait_for


@pytest.fixture(scope="module")
def postgres():
    with Postgres() as server:
        yield server


@pytest.fixture(scope="module")
def redis():
    with Redis() as server:
        yield server


@pytest.fixture(scope="module")
def running(postgres, redis, tmp_path_factory):
    variables = {"DATABASE_URL": postgres.new_database(), "REDIS_URL": redis.url, "RUNOUT_LEASE_SECONDS": "6"}
    with Installation(tmp_path_factory.mktemp("server"), **variables) as installation:
        installation.start(*WORKERS)
        yield installation, installation.set_up()


@pytest.fixture
def server(running, postgres, redis):
    """With everything up, even after a test that failed halfway."""
    installation, _ = running
    for service in (postgres, redis):
        if not service.process.is_running:
            service.start()
    for name, process in installation.processes.items():
        if not process.is_running:
            installation.start() if name == "web" else installation.launch(name)
    yield installation
    installation.print_logs()


@pytest.fixture
def remote(running, server):
    return running[1].another()


def jobs_of(server, operator):
    where = f"WHERE campaign_id = {operator.campaign}"
    return server.sql(f"SELECT status, attempts, id FROM campaigns_evaluation {where} ORDER BY version")


def test_the_site_is_killed_during_writes(server, remote):
    operators = [Operator(remote) for _ in range(3)]
    with at_work(operators):
        server.processes["web"].kill()
        server.start()
    assert all(operator.refusals for operator in operators)
    assert_whole(server, operators)


def test_the_worker_is_killed_during_a_fit(server, remote):
    operator, worker = Operator(remote), server.processes["worker"]
    operator.test()
    operator.await_evaluation()
    worker.signal_all(signal.SIGSTOP)
    operator.test()
    with server.database() as connection:
        connection.execute("LOCK TABLE campaigns_result")  # The fit halts where it reads its results.
        worker.signal_all(signal.SIGCONT)
        wait_for(lambda: jobs_of(server, operator)[-1][0] == "running", "the worker to take the job")
        worker.kill()
    server.launch("worker")
    assert_whole(server, [operator])
    assert jobs_of(server, operator)[-1][1] >= 2


def test_redis_stops_and_comes_back_empty(server, remote, redis):
    operators, worker = [Operator(remote) for _ in range(2)], server.processes["worker"]
    # The worst moment: the worker has taken all the messages that it may, and has begun none of them.
    worker.signal_all(signal.SIGSTOP)
    worker.popen.send_signal(signal.SIGCONT)
    with at_work(operators) as await_more_results:
        await_more_results()
        redis.stop()
        worker.signal_all(signal.SIGCONT)
    wait_for(lambda: remote.health()["status"] == "degraded", "word of it")
    assert remote.health()["broker"] == "down"
    assert [operator.evaluation()["status"] for operator in operators] == ["pending", "pending"]
    assert not any(operator.refusals for operator in operators)
    redis.start()
    assert_whole(server, operators)
    wait_for(lambda: remote.health()["status"] == "ok", "good health")


def test_redis_hangs(server, remote, redis):
    operator = Operator(remote)
    redis.process.signal_all(signal.SIGSTOP)
    try:
        for _ in range(3):
            operator.test()
        assert remote.health()["broker"] == "down"
    finally:
        redis.process.signal_all(signal.SIGCONT)
    assert not operator.refusals
    assert_whole(server, [operator])


def test_postgresql_crashes_and_restarts(server, remote, postgres, running):
    operators = [Operator(remote) for _ in range(3)]
    signed_in = running[1]
    with at_work(operators):
        postgres.stop()
        health = remote.request("GET", "/health/")
        assert (health.status_code, health.json()["database"]) == (503, "down")
        assert str(postgres.port) not in health.text
        page = signed_in.request("GET", "/")
        assert (page.status_code, "The database did not answer" in page.text) == (503, True)
        with pytest.raises(Unavailable):
            remote.get("campaigns/")
        postgres.start()
    assert_whole(server, operators)
    assert all(process.is_running for process in server.processes.values())


def test_a_task_is_delivered_again_and_again(server, remote, redis):
    operator, worker = Operator(remote), server.processes["worker"]
    worker.signal_all(signal.SIGSTOP)
    operator.test()
    job = jobs_of(server, operator)[-1][2]
    with Celery(broker=redis.url, set_as_current=False) as sender:

        def deliver():
            for _ in range(4):
                sender.send_task("runout.evaluate", [job], queue="evaluations")

        deliver()  # Both of the worker's processes get it at once,
        worker.signal_all(signal.SIGCONT)
        operator.await_evaluation()
        whole_row = f"SELECT * FROM campaigns_evaluation WHERE id = {job}"
        done = server.sql(whole_row)
        deliver()  # and again when it is done.
    operator.test()
    assert_whole(server, [operator])
    (before,), (after,) = done, server.sql(whole_row)
    assert ("done", 1, job) in jobs_of(server, operator)
    assert [new for old, new in zip(before, after, strict=True) if new != old] == [None]  # Its charts have made room.


def test_a_long_study_delays_no_evaluation(server, remote):
    operator, study = Operator(remote), remote.long_study()
    wait_for(lambda: remote.get(f"studies/{study}/")["status"] == "running", "the study")
    operator.test()
    operator.await_evaluation()
    assert remote.get(f"studies/{study}/")["status"] == "running"
    assert remote.post(f"studies/{study}/cancel/")["status"] == "cancelled"

"""A lab's people and scripts, over HTTP."""

import contextlib
import threading
import time
import uuid
from datetime import date, timedelta
from itertools import count

import requests

from tests.support.servers import PATIENCE_SECONDS, wait_for

PASSWORD = "a long enough phrase"


class Unavailable(Exception):
    """The site said that it could not store this now."""


class Remote:
    def __init__(self, address, token=None, certificate=None):
        self.address, self.token, self.certificate = address, token, certificate
        self.session = requests.Session()
        self.session.trust_env = False
        self.session.verify = str(certificate) if certificate else True

    def another(self):
        """For another thread."""
        return Remote(self.address, self.token, self.certificate)

    def request(self, method, path, **options):
        if path.startswith("/api/"):
            options["headers"] = {"Authorization": f"Bearer {self.token}"}
        return self.session.request(method, self.address + path, timeout=PATIENCE_SECONDS, **options)

    def submit(self, path, headers=(), **fields):
        """Open a page and send its form."""
        self.request("GET", path)
        fields["csrfmiddlewaretoken"] = self.session.cookies["csrftoken"]
        headers = {"Origin": self.address, **dict(headers)}
        return self.request("POST", path, data=fields, headers=headers, allow_redirects=False)

    def create_administrator(self, username, code=None):
        passwords = {"password": PASSWORD, "repeated": PASSWORD}
        answer = self.submit("/setup/", username=username, roles=["manager", "operator"], code=code, **passwords)
        assert answer.status_code == 302, answer.text

    def health(self):
        return self.request("GET", "/health/").json()

    def get(self, path, **query):
        return self._json(self.request("GET", f"/api/v1/{path}", params=query))

    def post(self, path, **body):
        return self._json(self.request("POST", f"/api/v1/{path}", json=body))

    def download(self, path):
        answer = self.request("GET", f"/api/v1/{path}")
        answer.raise_for_status()
        return answer.content

    def attach(self, run, content):
        return self.request("POST", f"/api/v1/runs/{run}/attachments/", files={"file": ("rig.log", content)})

    def campaign(self, specimens=200, first=300):
        """The id of a running staircase, with a rig and specimens of its own."""
        name, today = uuid.uuid4().hex[:8], date.today()
        material = self.post("materials/", grade=f"Steel {name}", tensile_strength=1000)["id"]
        design = self.post("designs/", name=name, kind="smooth", area=100)["id"]
        rig = self.post("rigs/", name=name, capacity=100, resolution=0.01, frequency_hz=100)["id"]
        self.post("calibrations/", rig=rig, calibrated_on=f"{today - timedelta(9)}", due_on=f"{today + timedelta(99)}")
        self.post("specimens/", material=material, design=design, codes=[f"{name}-{n}" for n in range(specimens)])
        plan = {"first": first, "step": 10, "specimens": specimens}
        values = {"code": name, "kind": "staircase", "plan": plan, "material": material, "design": design}
        campaign = self.post("campaigns/", rigs=[rig], **values)["id"]
        self.post(f"campaigns/{campaign}/start/")
        return campaign

    def long_study(self):
        """The id of a rehearsal that would take many minutes."""
        values = {"expected_limit": 400, "expected_sd": 20, "methods": ["adaptive"], "specimens": [40, 50, 60]}
        return self.post("planning/rehearsals/", campaigns=100_000, **values)["id"]

    @staticmethod
    def _json(answer):
        if answer.status_code in (503, 507):
            raise Unavailable(answer.json()["detail"])
        assert answer.ok, f"{answer.status_code} {answer.url}: {answer.text[:500]}"
        return answer.json()


class Operator:
    """Works through one campaign, and remembers each result that the site acknowledged."""

    def __init__(self, remote, campaign=None):
        self.remote = remote.another()
        self.campaign, self.acknowledged, self.refusals = campaign or self.remote.campaign(), [], 0
        self.seconds_to_log, self._numbers = [], count()

    def test(self):
        """Do one test. Whatever gets no answer, or "not now", is sent again, as a person would."""
        run, entry = self._insist(self._open_run), self.entry(next(self._numbers))
        start = time.perf_counter()
        self.acknowledged.append(self._insist(lambda: self.remote.post(f"runs/{run}/result/", **entry)))
        self.seconds_to_log.append(time.perf_counter() - start)
        return self.acknowledged[-1]

    def entry(self, number):
        return {"outcome": "runout"} if number % 2 else {"outcome": "failure", "cycles": 100_000 + number}

    def stored(self):
        return self.remote.get("results/", campaign=self.campaign, page_size=1000)["results"]

    def evaluation(self):
        return self.remote.get(f"campaigns/{self.campaign}/evaluation/")

    def await_evaluation(self):
        wait_for(lambda: self.evaluation()["status"] not in ("pending", "running"), "the evaluation")
        evaluation = self.evaluation()
        assert (evaluation["status"], evaluation["results_used"]) == ("done", len(self.acknowledged)), evaluation

    def _open_run(self):
        step = self.remote.get(f"campaigns/{self.campaign}/next-step/")
        if step["open_runs"]:  # It was started, but that answer was lost.
            return step["open_runs"][0]
        advised = {name: step[name] for name in ("specimen", "rig", "stress")}
        return self.remote.post(f"campaigns/{self.campaign}/runs/", **advised)["id"]

    def _insist(self, action):
        def attempt():
            try:
                return action()
            except (Unavailable, requests.ConnectionError, requests.exceptions.ChunkedEncodingError):
                self.refusals += 1

        return wait_for(attempt, "the site to take an entry")


@contextlib.contextmanager
def at_work(operators, most_tests=150):
    """They log results for as long as the block runs. It is given a function that waits for two more from each."""
    stop, errors = threading.Event(), []

    def work(operator):
        try:
            while not stop.is_set():
                operator.test()
                if len(operator.acknowledged) > most_tests:  # The specimens must last, however long the block takes.
                    time.sleep(5)
        except Exception as error:
            errors.append(error)

    def await_progress():
        goals = [(operator, len(operator.acknowledged) + 2) for operator in operators]
        wait_for(lambda: errors or all(len(one.acknowledged) >= goal for one, goal in goals), "more results")
        assert not errors

    threads = [threading.Thread(target=work, args=[operator], daemon=True) for operator in operators]
    for thread in threads:
        thread.start()
    try:
        await_progress()
        yield await_progress
        await_progress()
    finally:
        stop.set()
    for thread in threads:
        thread.join()
    assert not errors


def assert_whole(installation, operators):
    """Each acknowledged result is stored once, nothing else is, evaluations have caught up, and history verifies."""
    for operator in operators:
        assert operator.acknowledged
        assert operator.stored() == operator.acknowledged
        operator.await_evaluation()
    installation.runout("verify")

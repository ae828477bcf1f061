"""From a growing file through the watcher to the next step, with each side killed once."""

import hashlib
from datetime import UTC, datetime, timedelta

from tests.support.installation import Installation
from tests.support.rig_logs import trends
from tests.support.servers import wait_for


def test_nothing_is_lost_or_doubled(tmp_path):
    folder, content = tmp_path / "logs" / "Test 1", trends(20_000, 30.3, -30.3, every=10)
    folder.mkdir(parents=True)

    def write_up_to(cycle):
        """And half of the line after it."""
        path = folder / "Test 1.steps.trends.csv"
        end = content.index(f"\n{cycle + 10},".encode()) + 25 if cycle else len(content)
        with path.open("ab") as file:
            file.write(content[file.tell() : end])

    with Installation(tmp_path / "lab") as lab:
        lab.start()
        remote = lab.set_up()
        campaign = remote.campaign(specimens=15)
        step = remote.get(f"campaigns/{campaign}/next-step/")
        advised = {name: step[name] for name in ("specimen", "rig", "stress")}
        since = (datetime.now(UTC) - timedelta(minutes=5)).isoformat()
        run = remote.post(f"campaigns/{campaign}/runs/", started_at=since, **advised)["id"]
        watch = ["watch", folder.parent, "--rig", remote.get(f"rigs/{step['rig']}/")["name"], "--url", lab.address]
        assert "no rig's token" in lab.runout(*watch, "--token", remote.token, code=2)
        lab.variables["RUNOUT_TOKEN"] = remote.post("rig-tokens/", rig=step["rig"])["secret"]

        def live(**wanted):
            return wait_for(
                lambda: next((one for one in remote.get("live/")["results"] if wanted.items() <= one.items()), None),
                wanted,
            )

        watcher = lab.launch("watcher", ["runout", *watch, "--every", "0.2"])
        live(state="waiting")
        write_up_to(5000)
        live(state="running", cycles=5000)

        watcher.kill()
        write_up_to(9000)
        watcher.start()
        live(state="running", cycles=9000)

        lab.processes["web"].kill()
        write_up_to(None)
        watcher.wait_until(lambda: "is away" in watcher.output)
        lab.start()
        watcher.wait_until(lambda: "Sent" in watcher.output)
        proposed = live(state="finished", has_proposal=True)["rig_log"]
        assert remote.get("results/")["count"] == 0

        [log] = remote.get("rig-logs/")["results"]
        result = remote.post(f"rig-logs/{proposed}/result/", **log["proposal"]["values"])
        assert (result["run"], result["outcome"], result["cycles"], result["warnings"]) == (run, "failure", 20_000, [])
        assert log["reading"]["rows"] == content.count(b"\n") - 1
        [attachment] = remote.get("attachments/")["results"]
        assert attachment["sha256"] == hashlib.sha256(content).hexdigest()
        assert remote.get(f"campaigns/{campaign}/next-step/")["stress"] == 290
        assert "Traceback" not in watcher.output
        lab.runout("verify")

"""The short cuts that keep a large lab's pages quick give the answers of the long way."""

from datetime import UTC, datetime, timedelta

from campaigns.base import clock
from campaigns.models import Run
from campaigns.models.lateness import Late
from campaigns.workflow.findings.rigs import rig_findings
from campaigns.workflow.queries import newest
from campaigns.workflow.queries.screens import screen_of
from campaigns.workflow.queries.stock import Station, _longest_free_first
from tests.support.evidence import days_ago


def test_a_test_that_began_before_a_whole_campaign_and_ended_after_it_overlaps_it(lab):
    with days_ago(100):
        rig = lab.rig()
        before, inside, around, after = (lab.campaign(rigs=[rig], stock=1) for _ in range(4))
    for campaign, start, end in ((before, 90, 80), (inside, 50, 49), (after, 20, 10), (around, 80, 20)):
        start, end = (clock.now().replace(second=0, microsecond=0) - timedelta(days=days) for days in (start, end))
        lab.log(lab.start(campaign, started_at=start), ended_at=end)
    found = [[finding.kind for finding in rig_findings(one)] for one in (before, inside, around, after)]
    assert found == [[], ["overlap"], ["overlap"], []]


def test_late_is_exact_to_the_microsecond(lab):
    run, day = lab.start(lab.campaign(stock=1)), timedelta(days=1)
    for microsecond in (0, 1, 999_999):
        start = datetime(2024, 2, 28, 23, 59, 59, microsecond, tzinfo=UTC)
        for more in (-1, 0, 1):
            Run.objects.update(started_at=start, recorded_at=start + day + timedelta(microseconds=more))
            assert list(Run.objects.filter(Late("started_at"))) == [run] * (more > 0)


def test_rigs_that_have_long_stood_idle_keep_their_last_test_and_their_turn(lab, monkeypatch):
    monkeypatch.setattr(newest, "NEWEST", 1)
    rigs = [lab.rig(name=name) for name in "CBA"]
    runs = [lab.test(lab.campaign(rigs=[rig], stock=1)).run for rig in rigs]
    assert [screen_of(rig).last_ended for rig in rigs] == runs
    stations = [Station(rig, 1) for rig in rigs]
    assert _longest_free_first(stations[::-1]) == stations
    assert _longest_free_first(stations[:0:-1]) == stations[1:]

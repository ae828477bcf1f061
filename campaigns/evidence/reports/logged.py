"""Which values of the results came from the rigs' logs."""

from collections import defaultdict

from analysis.messages import Joined, Message, sentences
from campaigns.evidence.reports.tested import Tested
from campaigns.workflow.findings.finding import tests

_NAMES = {
    "cycles": Message("report.log_count", "count"),
    "measured_stress": Message("report.log_stress", "measured load"),
    "frequency_hz": Message("report.log_frequency", "frequency"),
    "ended_at": Message("report.log_end", "end time"),
}


def from_logs(tested: Tested) -> list[str]:
    """One paragraph, or none where no test has a log. A value that was corrected since is no longer the log's."""
    numbers, groups = {run.pk: run.number for run in tested.runs}, defaultdict(list)
    readings = tested.campaign.log_readings.filter(run__is_open=False)
    for reading in readings.order_by("run__number").only("campaign", "run", "result", "from_log"):
        first, current = tested.results[reading.result_id], tested.current[reading.run_id]
        kept = [name for name in reading.from_log if getattr(first, name) == getattr(current, name)]
        groups[Joined(", ", (_NAMES.get(name, name) for name in kept))].append(numbers[reading.run_id])
    said = [
        Message("report.from_log", "From the rig's log in {tests}: {names}.", tests=tests(found), names=names)
        if names
        else Message("report.compared_with_log", "Compared with the rig's log: {tests}.", tests=tests(found))
        for names, found in groups.items()
    ]
    return [sentences(*said, Message("report.not_from_log", "No other value is from a log."))] if said else []

"""Values that are stored for speed and follow from the history: a campaign's counts, and each specimen's state."""

from collections.abc import Iterator, Mapping
from typing import Any

from django.db.models import QuerySet

from analysis.observations import for_life_fits
from campaigns.history.checking import CheckedChain, Finding
from campaigns.history.past import PastCampaign
from campaigns.history.reading import rows_of
from campaigns.kinds import procedure_of
from campaigns.models import Specimen

State = Specimen.State


def count_findings(chain: CheckedChain, past: PastCampaign, stored: Mapping[str, Any]) -> Iterator[Finding]:
    """`stored` has the campaign's `tests_done` and `tests_planned`."""
    procedure = procedure_of(past.campaign)
    counted = procedure.counted(past.observations) if procedure else for_life_fits(past.observations)
    expected = {"tests_done": len(counted), "tests_planned": procedure.planned if procedure else None}
    for name, value in expected.items():
        if stored[name] != value:
            problem = f"Its count of {name.replace('_', ' ')} is {stored[name]!r}, but the history gives {value}."
            yield Finding(chain.label, problem, chain.name)


def specimens_in_use(past: PastCampaign) -> dict[int, str]:
    """A run that was logged as invalid at 0 cycles gave its specimen back."""
    spent = [r["run"] for r in past.results.values() if (r["outcome"], r["cycles"]) != ("invalid", 0)]
    states = {past.runs[run]["specimen"]: State.TESTED.value for run in spent}
    states |= {run["specimen"]: State.RUNNING.value for run in past.runs.values() if run["is_open"]}
    states.pop(None, None)
    return states


def state_findings(lab: CheckedChain, specimens: QuerySet[Specimen], in_use: Mapping[int, str]) -> Iterator[Finding]:
    for pk, stored in rows_of(specimens, ["state"]):
        if recorded := lab.records.get(("specimen", pk)):
            state = in_use.get(pk) or (State.SCRAPPED if recorded.get("scrap_reason") else State.AVAILABLE).value
            if stored["state"] != state:
                problem = f"It is marked as {stored['state']!r}, but by the history it is {state}."
                yield lab.at_record(("specimen", pk), problem)

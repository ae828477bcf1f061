"""What an amendment may not do: give the results so far another meaning."""

from collections.abc import Collection

from analysis import InputError
from analysis.messages import Message, Plural
from analysis.procedures import Procedure
from campaigns.models import Campaign
from campaigns.tables.headers import as_level
from campaigns.workflow.inputs.spectra import NAMED
from campaigns.workflow.kinds import evaluator_of, is_static, procedure_of, under_spectrum
from campaigns.workflow.queries.offers import running_levels
from campaigns.workflow.queries.plans import nearest_level, results_on_levels

FIXED_AT_START = (
    *("material", "design", "convention", "stress_ratio", "mean_stress"),
    *("stress_correction", "basis_over_correction", "unit"),
)
"""Results that were logged under one of these would mean something else under another."""


def require_amendable(old: Campaign, new: Campaign, changed: Collection[str]) -> None:
    """`old` and `new` are the campaign before and after, and `changed` names the fields that differ."""
    before, after = procedure_of(old), procedure_of(new)
    if before is None or after is None:
        # An imported campaign's description may be completed later, since no setting was ever worked out from it.
        _require_same_results(old, new)
        return
    for name in FIXED_AT_START:
        if name in changed:
            raise InputError(
                Message("amendment.fixed", "This is fixed once a campaign has started. Plan a new campaign instead."),
                field=name,
            )
    second = old.second_design
    if second and "second_design" in changed and old.tests().filter(specimen__design=second).exists():
        raise InputError(
            Message("amendment.second_design", "Bars of the second design have been tested, so it stays."),
            field="second_design",
        )
    if "plan" in changed and before.planned_levels:
        tested = [result.stress or 0 for result in results_on_levels(before, old.observations())]
        open_runs = old.runs.filter(is_open=True)
        combined = before.series_length([]) is not None
        tested += running_levels(open_runs.filter(exclusive=False) if combined else open_runs)
        _require_tested_levels(before, after, tested)
        if combined:
            _require_same_series(old, before, after, len(tested))


def rename_imported_levels(campaign: Campaign) -> None:
    """A file's own name for its levels gives way to a convention that the manager has chosen since."""
    if "quantity" in campaign.plan:
        campaign.plan = {**campaign.plan, "quantity": as_level(f"{campaign.convention} [{campaign.unit}]").quantity}


def _require_same_results(old: Campaign, new: Campaign) -> None:
    if new.unit != old.unit:
        raise InputError(Message("amendment.unit", "Imported results keep the unit of their file."), field="unit")
    free = {"method": "", **dict.fromkeys(NAMED if under_spectrum(old) or under_spectrum(new) else ())}
    if new.plan | free != old.plan | free:
        raise InputError(
            Message("amendment.only_method", "Of this plan only the method can change. Send the rest as it is."),
            field="plan",
        )
    if is_static(old) != is_static(new) or (under_spectrum(old) and not under_spectrum(new)):
        raise InputError(
            Message(
                "amendment.other_method",
                "Results that were imported for the method {old} do not suit {new}. Import the file anew instead.",
                old=evaluator_of(old),
                new=evaluator_of(new),
            ),
            field="plan",
        )


def _require_tested_levels(before: Procedure, after: Procedure, tested: list[float]) -> None:
    """A result counts for the nearest planned level, so without its own it would stand in for another."""
    kept = dict(after.planned_levels)
    # The rigs, and with them the rounding of the levels, may change in the same amendment.
    staying = {before.settable(level) for level in before.given_levels if after.settable(level) in kept}
    dropped = {nearest_level(before, stress) for stress in tested if stress not in kept} - staying
    if dropped:
        raise before.why_level_stays(min(dropped))


def _require_same_series(campaign: Campaign, before: Procedure, after: Procedure, tests: int) -> None:
    """The series' count is what tells its results from the staircase's."""
    old, new = (sum(planned for _, planned in plan.planned_levels) for plan in (before, after))
    if new == old:
        return
    observations = [result for result in campaign.observations() if not result.retested]
    if before.series_length(observations) != len(observations) or campaign.tests().filter(exclusive=True).exists():
        raise InputError(
            Message("amendment.staircase_begun", "The staircase has begun, so the series before it stays as it was."),
            field="counts",
        )
    if new < tests:
        raise InputError(
            Plural(
                "amendment.series_too_short",
                "The series has {n} test already, so it cannot have fewer.",
                "The series has {n} tests already, so it cannot have fewer.",
                tests,
            ),
            field="counts",
        )

"""A campaign's evaluation as the source of a design's inputs."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from django.db.models import Q, QuerySet

from analysis import InputError, Observation
from analysis.loading import load_cycle
from analysis.observations import for_life_fits
from analysis.parts.haigh import reversed_amplitude
from analysis.wording import count, number
from campaigns.calculators.parts.origins import Inputs
from campaigns.calculators.parts.weakest_link.mean import mean_over_amplitude
from campaigns.evaluators import Options
from campaigns.models import Campaign, Design, Evaluation
from campaigns.workflow.jobs.work import observations_of
from campaigns.workflow.kinds import IMPORTED, KINDS, evaluator_of
from campaigns.workflow.queries.evaluations import evaluation_standing
from campaigns.workflow.rules import known_faults

CURVES = ("sn", "combined")
STRAIN_CURVES = ("strain-life",)
LIMITS = ("staircase", "adaptive", "combined", "sn")
GEARS = ("gear", "gear-standard")
HIGHEST_CARRIED_RATIO = 0.5


def campaigns_with(methods: Sequence[str]) -> QuerySet[Campaign]:
    """The started campaigns that one of these evaluators reports on, newest first."""
    kinds = [name for name, kind in KINDS.items() if kind.evaluator in methods]
    fitting = Q(kind__in=kinds) | Q(kind=IMPORTED, plan__method__in=methods)
    return Campaign.objects.filter(fitting).exclude(status=Campaign.Status.DRAFT).order_by("-pk")


@dataclass(frozen=True)
class Evidence:
    """A current evaluation. `field` is where the campaign was chosen, and where a refusal is shown."""

    campaign: Campaign
    evaluation: Evaluation
    field: str

    @classmethod
    def of(cls, campaign: Campaign, field: str) -> "Evidence":
        standing = evaluation_standing(campaign)
        if standing.shown is None or not standing.is_current:
            state = "is being evaluated; try again in a moment" if standing.is_unfinished else "has no evaluation"
            raise InputError(f"{campaign} {state}.", field=field)
        if campaign.unit != "MPa":
            raise InputError(f"The levels of {campaign} are in {campaign.unit}, not MPa.", field=field)
        return cls(campaign, standing.shown, field)

    @property
    def method(self) -> str:
        return evaluator_of(self.campaign)

    @property
    def options(self) -> Options:
        return Options(**self.evaluation.options)

    @property
    def to_amplitude(self) -> float:
        """What turns one of the campaign's levels into a stress amplitude."""
        if self.campaign.stress_ratio is None:
            if self.campaign.convention == Campaign.Convention.MAXIMUM:
                raise self.refusal("gives maximum stresses without a stress ratio, so its amplitudes are unknown")
            return load_cycle(1, self.campaign.convention, -1).amplitude
        return load_cycle(1, self.campaign.convention, self.campaign.stress_ratio).amplitude

    @property
    def states_convention(self) -> bool:
        """An imported table may leave open whether its levels are amplitudes, maxima or ranges."""
        return not (self.campaign.kind == IMPORTED and self.campaign.plan.get("quantity"))

    def note_unstated_convention(self, inputs: Inputs, assumed: str) -> None:
        if not self.states_convention:
            inputs.caveats.append(f"{self.campaign} does not say what its levels are. They are taken as {assumed}.")

    def refusal(self, predicate: str) -> InputError:
        return InputError(f"{self.campaign} {predicate.rstrip('.')}.", field=self.field)

    def block(self, name: str, what: str) -> dict[str, Any]:
        """One method's numbers, or a refusal that passes on why it has none."""
        block = (self.evaluation.numbers or {}).get(name) or {"not_estimable": ""}
        if "not_estimable" in block:
            raise self.refusal(f"has no {what}. {block['not_estimable']}".strip())
        return dict(block)

    def observations(self) -> list[Observation]:
        return observations_of(self.evaluation)

    def amplitude_tests(self, first: int | None = None) -> list[Observation]:
        """The valid results among the `first` (all by default), each at its stress amplitude."""
        return self.tests_times(self.to_amplitude, first)

    def tests_times(self, factor: float, first: int | None = None) -> list[Observation]:
        return [
            replace(
                o,
                stress=o.applied_stress * factor,
                measured_stress=None,
                survived_stress=o.survived_stress and o.survived_stress / (o.stress or 1) * o.applied_stress * factor,
            )
            for o in for_life_fits(self.observations()[:first])
            if o.applied_stress and o.cycles
        ]

    def require_smooth(self) -> None:
        design = self.campaign.design
        notched = design and (design.kind not in (Design.Kind.SMOOTH, Design.Kind.OTHER) or (design.alpha or 1) > 1.1)
        if notched or any(o.notches > 1 for o in self.observations()):
            raise self.refusal("tested notched specimens, but smooth ones are needed here")

    def to_reference(self, inputs: Inputs) -> float:
        """What turns a level into an amplitude: a fully reversed one, if the inputs allow for mean stresses."""
        sensitivity, ratio = inputs.values.get("sensitivity"), self.campaign.stress_ratio
        if sensitivity is None or ratio == -1:
            self.note_mean_stress(inputs)
            return self.to_amplitude
        if ratio is None:
            raise self.refusal("states no stress ratio, which is needed to allow for a mean stress")
        if ratio > HIGHEST_CARRIED_RATIO:
            raise self.refusal(f"was tested at R = {number(ratio)}, too far from R = −1 to be carried there by M")
        self.note_unstated_convention(inputs, "amplitudes")
        inputs.caveats.append(f"{self.campaign} was tested at R = {number(ratio)}, and is carried to R = −1 by M.")
        return float(reversed_amplitude(1, mean_over_amplitude(ratio), sensitivity)) * self.to_amplitude

    def note_mean_stress(self, inputs: Inputs, expected_ratio: float = -1) -> None:
        self.note_unstated_convention(inputs, "amplitudes")
        if (mean := self.campaign.mean_stress) is not None:
            inputs.caveats.append(f"{self.campaign} was tested at a mean of {number(mean)} MPa, and holds only there.")
        elif (ratio := self.campaign.stress_ratio) != expected_ratio:
            tested = "does not state its stress ratio" if ratio is None else f"was tested at R = {number(ratio)}"
            inputs.caveats.append(
                f"{self.campaign} {tested}. Its levels are used as amplitudes, which hold only for that same ratio."
            )

    def supply(self, inputs: Inputs, values: Mapping[str, Any], what: str) -> None:
        campaign, results = self.campaign, count(len(self.evaluation.result_ids), "result")
        text = f"{campaign}, as evaluated with {results}: {what}."
        inputs.supply(values, text, campaign=campaign.pk, evaluation=self.evaluation.pk)
        if campaign.is_running:
            inputs.caveats.append(f"{campaign} is still running, so its figures will change.")
        elif campaign.status == Campaign.Status.ABANDONED:
            inputs.caveats.append(f"{campaign} was abandoned.")
        if remarks := (self.evaluation.numbers or {}).get("caveats"):
            inputs.caveats.append(f"The evaluation of {campaign} has {count(len(remarks), 'caveat')}; see its page.")
        inputs.caveats += [f"{campaign} follows older rules. {f}" for f in known_faults(campaign, self.evaluation)]

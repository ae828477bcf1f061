"""A campaign's evaluation as the source of a design's inputs."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from analysis import InputError, Observation
from analysis.loading import load_cycle
from analysis.messages import Message, Plural, sentences
from analysis.observations import for_life_fits
from analysis.parts.haigh import reversed_amplitude
from analysis.wording import number
from campaigns.calculators.parts.origins import Inputs
from campaigns.calculators.parts.weakest_link.mean import mean_over_amplitude
from campaigns.evaluators import Options
from campaigns.models import Campaign, Design, Evaluation
from campaigns.workflow.jobs.work import observations_of
from campaigns.workflow.kinds import IMPORTED, evaluator_of
from campaigns.workflow.queries.evaluations import evaluation_standing, require_sure
from campaigns.workflow.rules import known_faults

CURVES = ("sn", "combined")
STRAIN_CURVES = ("strain-life",)
LIMITS = ("staircase", "adaptive", "combined", "sn")
GEARS = ("gear", "gear-standard")
HIGHEST_CARRIED_RATIO = 0.5


@dataclass(frozen=True)
class Evidence:
    """A current evaluation. `field` is where the campaign was chosen, and where a refusal is shown."""

    campaign: Campaign
    evaluation: Evaluation
    field: str

    @classmethod
    def of(cls, campaign: Campaign, field: str, *, shear: bool = False, any_load: bool = False) -> "Evidence":
        """`shear` says that the calculation holds for a torsion test too, and `any_load` that it does in any unit."""
        standing = evaluation_standing(campaign)
        if standing.shown is None or not standing.is_current:
            raise InputError(
                Message(
                    "part_source.being_evaluated",
                    "{campaign} is being evaluated; try again in a moment.",
                    campaign=campaign,
                )
                if standing.is_unfinished
                else Message("part_source.no_evaluation", "{campaign} has no evaluation.", campaign=campaign),
                field=field,
            )
        require_sure(campaign, field)
        if campaign.unit != "MPa" and not any_load:
            raise InputError(
                Message(
                    "part_source.other_unit",
                    "The levels of {campaign} are in {unit}, not MPa.",
                    campaign=campaign,
                    unit=campaign.unit,
                ),
                field=field,
            )
        if campaign.in_shear and not (shear or any_load):
            raise InputError(
                Message(
                    "part_source.shear",
                    "{campaign} gives shear stresses, and this calculation needs normal ones.",
                    campaign=campaign,
                ),
                field=field,
            )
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
                raise self.refusal(
                    Message(
                        "part_source.maxima",
                        "{campaign} gives maximum stresses without a stress ratio, so its amplitudes are unknown.",
                        campaign=self.campaign,
                    )
                )
            return load_cycle(1, self.campaign.convention, -1).amplitude
        return load_cycle(1, self.campaign.convention, self.campaign.stress_ratio).amplitude

    @property
    def states_convention(self) -> bool:
        """An imported table may leave open whether its levels are amplitudes, maxima or ranges."""
        return not (self.campaign.kind == IMPORTED and self.campaign.plan.get("quantity"))

    @property
    def no_limit(self) -> str:
        return Message("part_source.no_limit", "{campaign} has no fatigue limit.", campaign=self.campaign)

    def note_unstated_convention(self, inputs: Inputs, *, maxima: bool = False) -> None:
        if not self.states_convention:
            inputs.caveats.append(
                Message(
                    "part_source.taken_as_maxima",
                    "{campaign} does not say what its levels are. They are taken as maxima of a load that pulsates "
                    "from zero.",
                    campaign=self.campaign,
                )
                if maxima
                else Message(
                    "part_source.taken_as_amplitudes",
                    "{campaign} does not say what its levels are. They are taken as amplitudes.",
                    campaign=self.campaign,
                )
            )

    def refusal(self, *told: str) -> InputError:
        return InputError(sentences(*told), field=self.field)

    def block(self, name: str, lacking: str) -> dict[str, Any]:
        """One method's numbers. `lacking` is the sentence that says that the campaign has none."""
        block = (self.evaluation.numbers or {}).get(name) or {"not_estimable": ""}
        if "not_estimable" in block:
            raise self.refusal(lacking, block["not_estimable"])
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
            raise self.refusal(
                Message(
                    "part_source.not_smooth",
                    "{campaign} tested notched specimens, but smooth ones are needed here.",
                    campaign=self.campaign,
                )
            )

    def to_reference(self, inputs: Inputs) -> float:
        """What turns a level into an amplitude: a fully reversed one, if the inputs allow for mean stresses."""
        sensitivity, ratio = inputs.values.get("sensitivity"), self.campaign.stress_ratio
        if sensitivity is None or ratio == -1:
            self.note_mean_stress(inputs)
            return self.to_amplitude
        if ratio is None:
            raise self.refusal(
                Message(
                    "part_source.needs_ratio",
                    "{campaign} states no stress ratio, which is needed to allow for a mean stress.",
                    campaign=self.campaign,
                )
            )
        if ratio > HIGHEST_CARRIED_RATIO:
            raise self.refusal(
                Message(
                    "part_source.far_ratio",
                    "{campaign} was tested at R = {ratio}, too far from R = −1 to be carried there by M.",
                    campaign=self.campaign,
                    ratio=number(ratio),
                )
            )
        self.note_unstated_convention(inputs)
        inputs.caveats.append(
            Message(
                "part_source.carried",
                "{campaign} was tested at R = {ratio}, and is carried to R = −1 by M.",
                campaign=self.campaign,
                ratio=number(ratio),
            )
        )
        return float(reversed_amplitude(1, mean_over_amplitude(ratio), sensitivity)) * self.to_amplitude

    def note_mean_stress(self, inputs: Inputs, expected_ratio: float = -1) -> None:
        self.note_unstated_convention(inputs)
        if (mean := self.campaign.mean_stress) is not None:
            inputs.caveats.append(
                Message(
                    "part_source.constant_mean",
                    "{campaign} was tested at a mean of {mean} {unit}, and holds only there.",
                    unit=self.campaign.unit,
                    campaign=self.campaign,
                    mean=number(mean),
                )
            )
        elif (ratio := self.campaign.stress_ratio) != expected_ratio:
            tested = (
                Message(
                    "part_source.unstated_ratio", "{campaign} does not state its stress ratio.", campaign=self.campaign
                )
                if ratio is None
                else Message(
                    "part_source.ratio",
                    "{campaign} was tested at R = {ratio}.",
                    campaign=self.campaign,
                    ratio=number(ratio),
                )
            )
            used = Message(
                "part_source.only_that_ratio", "Its levels are used as amplitudes, which hold only for that same ratio."
            )
            inputs.caveats.append(sentences(tested, used))

    def supply(self, inputs: Inputs, values: Mapping[str, Any], what: str) -> None:
        campaign, results = (
            self.campaign,
            Plural("part_source.results", "{n} result", "{n} results", len(self.evaluation.result_ids)),
        )
        text = Message(
            "part_source.evaluation",
            "{campaign}, as evaluated with {results}: {what}.",
            campaign=campaign,
            results=results,
            what=what,
        )
        inputs.supply(values, text, campaign=campaign.pk, evaluation=self.evaluation.pk)
        if campaign.is_running:
            inputs.caveats.append(
                Message(
                    "part_source.running", "{campaign} is still running, so its figures will change.", campaign=campaign
                )
            )
        elif campaign.status == Campaign.Status.ABANDONED:
            inputs.caveats.append(Message("part_source.abandoned", "{campaign} was abandoned.", campaign=campaign))
        if remarks := (self.evaluation.numbers or {}).get("caveats"):
            inputs.caveats.append(
                Plural(
                    "part_source.caveats",
                    "The evaluation of {campaign} has {n} caveat; see its page.",
                    "The evaluation of {campaign} has {n} caveats; see its page.",
                    len(remarks),
                    campaign=campaign,
                )
            )
        inputs.caveats += [
            Message("part_source.older_rules", "{campaign} follows older rules. {fault}", campaign=campaign, fault=f)
            for f in known_faults(campaign, self.evaluation)
        ]

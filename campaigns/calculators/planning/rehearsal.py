"""A manager's request for a rehearsal: methods and numbers of specimens, compared on one assumed material."""

import dataclasses
import itertools
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from analysis.errors import InputError, require_positive, require_probability
from analysis.messages import Joined, Message
from analysis.plain import plain
from analysis.planning import Aim, AssumedMaterial, Rates, propose, rehearse
from analysis.planning.proposals import procedure_named
from analysis.planning.rehearsal import MOST_PLANS, Progress, Score, check_rehearsal, score
from analysis.planning.sizing import fewest_specimens
from analysis.procedures import Procedure
from analysis.procedures.base import in_unit
from analysis.wording import exact
from campaigns.calculators.planning.outcomes import Duration, Outcome, best_of
from campaigns.calculators.planning.rehearsal_summary import summarise
from campaigns.presentation import Answer

UNITS = ("MPa", "kN", "N", "N·m")
SEARCH_SHARE = 0.6
"""Of the progress bar."""


@dataclass(frozen=True, kw_only=True)
class RehearsalRequest:
    """Every method is rehearsed with every number of specimens, or else with the fewest that come `within` the truth.

    Making one checks it, so it can be queued.
    """

    expected_limit: float
    expected_sd: float
    slope: float = AssumedMaterial.slope
    knee_cycles: float = AssumedMaterial.knee_cycles
    methods: Sequence[str] = ("staircase", "adaptive")
    specimens: Sequence[int] | None = None
    probability: float | None = None
    confidence: float = Aim.confidence
    within: float | None = None
    wanted_error: float | None = None
    at_cycles: float = Aim.at_cycles
    runout_cycles: float = 1e7
    step: float | None = None
    precision: float | None = None
    levels: Sequence[float] | None = None
    stress: float | None = None
    tensile_strength: float | None = None
    campaigns: int = 1000
    seed: int = 0
    notches: int = 1
    stations: int = 1
    unit: str = "MPa"
    resolution: float | None = None
    rig: str | None = None
    """The name of the rig whose frequency `rates` has."""
    rates: Rates = dataclasses.field(default_factory=Rates)

    def __post_init__(self) -> None:
        require_positive(wanted_error=self.wanted_error, runout_cycles=self.runout_cycles)
        require_probability(within=self.within)
        if self.within and self.wanted_error:
            raise InputError(
                Message("rehearsal.two_wishes", "Ask for a relative error or a root-mean-square one, not for both."),
                field="wanted_error",
            )
        if not self.methods:
            raise InputError(Message("rehearsal.no_methods", "Choose at least one method."), field="methods")
        if len(set(self.methods)) * len(set(self.specimens or [0])) > MOST_PLANS:
            raise InputError(
                Message(
                    "rehearsal.too_many_plans",
                    "A rehearsal compares at most {most} plans: methods times numbers of specimens.",
                    most=MOST_PLANS,
                ),
                field="specimens",
            )
        if not 1e3 <= self.runout_cycles <= 1e12:
            raise InputError(
                Message("rehearsal.limit_range", "The run-out limit must lie between 1000 and 1e12 cycles."),
                field="runout_cycles",
            )
        if self.aim.at_cycles > self.runout_cycles and any(
            procedure_named(method).finite_life for method in self.methods
        ):
            raise InputError(
                Message(
                    "rehearsal.life_beyond_limit",
                    "Tests that stop at {runout_cycles} cycles cannot give a strength at a longer life.",
                    runout_cycles=exact(self.runout_cycles),
                ),
                field="at_cycles",
            )
        plans = [plan for _, plan in self.plans()]
        check_rehearsal(plans, campaigns=self.campaigns, seed=self.seed)
        for plan in plans:
            plan.require_reachable(self.material, self.aim.probability_for(plan))

    @classmethod
    def of(cls, values: Mapping[str, Any]) -> "RehearsalRequest":
        """From plain data, such as a stored study's inputs. None stands for the default."""
        given = {name: value for name, value in values.items() if value is not None}
        usual = [procedure_named(method).usual_campaigns for method in given.get("methods", ())]
        given.setdefault("campaigns", min(usual, default=cls.campaigns))
        return cls(rates=Rates(**given.pop("rates", {})), **given)

    @property
    def material(self) -> AssumedMaterial:
        return AssumedMaterial(**self._values("expected_limit", "expected_sd", "slope", "knee_cycles", "notches"))

    @property
    def aim(self) -> Aim:
        return Aim(**self._values("probability", "confidence", "at_cycles"))

    @property
    def title(self) -> str:
        methods = Joined(" / ", (procedure_named(method).label for method in dict.fromkeys(self.methods)))
        return Message(
            "rehearsal.title",
            "Rehearsal near {expected_limit}: {methods}",
            expected_limit=in_unit(self.expected_limit, self.unit),
            methods=methods,
        )

    def plans(self) -> list[tuple[str, Procedure]]:
        """Each plan with its method."""
        sizes: Sequence[int | None] = sorted(set(self.specimens)) if self.specimens else [None]
        return [(method, self.plan(method, size)) for method in dict.fromkeys(self.methods) for size in sizes]

    def plan(self, method: str, specimens: int | None) -> Procedure:
        settings = self._values(
            *("probability", "confidence", "runout_cycles", "step", "precision", "levels", "stress"),
            *("tensile_strength", "stations", "unit", "resolution"),
        )
        return propose(method, self.material, specimens=specimens, **settings)

    def smallest_plan(self, method: str, progress: Progress | None = None) -> tuple[Procedure, Score]:
        """The one that comes `within` the truth, or else closest to that."""
        steps = itertools.count()

        def tried(specimens: int) -> Score:
            options = self._values("aim", "rates", "campaigns", "seed")
            left = 0.7 ** next(steps)  # Nobody knows how many tries there will be.
            own = _part_of(progress, 1 - left, 0.3 * left)
            return score(self.plan(method, specimens), self.material, progress=own, **options)

        least = max(2 * len(self.levels or ()), self.stations)
        size, found = fewest_specimens(procedure_named(method), tried, self.within or 1, self.confidence, least)
        return self.plan(method, size), found

    def _values(self, *names: str) -> dict[str, Any]:
        return {name: getattr(self, name) for name in names}


def rehearsal_answer(
    request: RehearsalRequest,
    progress: Progress | None = None,
    duration_of: Callable[[Procedure], Duration | None] | None = None,
) -> Answer:
    """`duration_of` lays a plan on a lab's calendar. Without it, the answer has rig days only."""
    methods, plans = zip(*request.plans(), strict=True)
    aim, typical = request.aim, ()
    if request.within and not request.specimens:
        each = SEARCH_SHARE / len(methods)
        found = [request.smallest_plan(method, _part_of(progress, i * each, each)) for i, method in enumerate(methods)]
        plans, typical = zip(*found, strict=True)
        progress = _part_of(progress, SEARCH_SHARE, 1 - SEARCH_SHARE)
    rehearsals = rehearse(
        plans,
        request.material,
        aim=aim,
        rates=request.rates,
        campaigns=request.campaigns,
        seed=request.seed,
        progress=progress,
        typical=typical,
    )
    outcomes = [
        Outcome(
            method, plan, fared, aim.cycles_for(plan), aim.lives_for(plan), duration_of(plan) if duration_of else None
        )
        for method, plan, fared in zip(methods, plans, rehearsals, strict=True)
    ]
    best = best_of(outcomes, aim.confidence, request.within, request.wanted_error)
    numbers = {
        "plans": [
            {
                "method": outcome.method,
                "specimens": outcome.plan.planned,
                "label": outcome.label,
                "target": outcome.target,
                "recommended": outcome is best,
                **plain(outcome.rehearsal),
                **({"calendar": plain(outcome.duration)} if duration_of else {}),
                "warnings": list(outcome.plan.plan_warnings),
                "campaign": _campaign(outcome, request.confidence),
            }
            for outcome in outcomes
        ],
        "campaigns": request.campaigns,
        "seed": request.seed,
    }
    summary = summarise(
        outcomes, request.material, aim, request.rates, request.wanted_error, request.seed, request.rig, request.within
    )
    return Answer(numbers, summary)


def _part_of(progress: Progress | None, start: float, share: float) -> Progress | None:
    return progress and (lambda done: progress(start + share * done))


def _campaign(outcome: Outcome, confidence: float) -> dict[str, Any]:
    """The rehearsed plan as the settings of a new campaign."""
    plan = {name: value for name, value in plain(outcome.plan).items() if value is not None}
    for name in ("probability", "confidence", "notches", "resolution", "draws", "had_stations", "unit"):
        plan.pop(name, None)
    if plan.get("stations") == 1:
        del plan["stations"]
    return {
        "kind": outcome.method,
        "runout_cycles": round(plan.pop("runout_cycles", 0)) or None,
        "probability": None if outcome.plan.median_only else outcome.rehearsal.probability,
        "confidence": confidence,
        "plan": plan,
        **({} if outcome.plan.unit == RehearsalRequest.unit else {"unit": outcome.plan.unit}),
    }

"""At one level: the test of the fit, the two groups, and the recorded causes."""

from collections.abc import Sequence
from dataclasses import replace

from analysis import NotEstimable, Observation, Refusal
from analysis.errors import attempt
from analysis.life.distribution import one_level
from analysis.messages import Message
from analysis.plain import plain
from analysis.populations import risks
from analysis.populations.causes import Cause, Causes, causes_of
from analysis.populations.level import Level, lg_lives, middle_life
from analysis.populations.mixture import Mixture, fit_mixture
from analysis.wording import number, percent
from campaigns.evaluators import labels
from campaigns.evaluators.one_level import wording as words
from campaigns.evaluators.one_level.chart import paper_chart, paper_points, share_grid
from campaigns.evaluators.options import Options
from campaigns.evaluators.placing import FRACTURE_STYLES
from campaigns.evaluators.populations.causes import TOGETHER, Figures, lacking, name_of, with_causes
from campaigns.evaluators.populations.groups import NAMES, ruled_out, with_groups
from campaigns.evaluators.populations.marks import with_kinds
from campaigns.presentation import Answer, Chart, Fact, Section, Series

_NO_LAW = Message("life.no_law", "Neither lognormal nor Weibull fits these lives, so the figures need not hold.")
_TWO_GROUPS = Message("life.two_groups", "The lives fall into two groups, and no single distribution fits them.")
_CHECK = Message(
    "caveat.no_law",
    "No usual distribution fits these lives. Check for a mistyped count, a second batch or a second kind of fracture, "
    "and record the cracks' origins.",
)


def with_populations(answer: Answer, level: Level, tests: Sequence[Observation], options: Options) -> Answer:
    summary = replace(answer.summary, sections=[*answer.summary.sections, *_goodness(level)])
    answer = Answer(answer.numbers | {"goodness_of_fit": plain(level.p_values)}, summary)
    if "life" in answer.numbers["recommended"] and (found := causes_of(tests, options.runout_cycles)):
        answer = _with_causes(answer, found, tests, options, prominent=level.misfits)
    if level.mixture:
        answer = Answer(answer.numbers | {"mixture": level.mixture.parts()}, answer.summary)
    if level.groups:
        answer = with_groups(answer, level.groups, _TWO_GROUPS, _parts(level.mixture) if level.mixture else ())
        return answer if level.mixture else _misfit(answer)
    return _misfit(answer) if level.misfits else answer


def mixture_chart(mixture: Mixture, shown: Sequence[Observation], options: Options, reach: float) -> Chart:
    chart = _chart([mixture], Message("chart.mixture", "Mixture of two groups"), shown, options, reach=reach)
    return replace(chart, name="mixture")


def _misfit(answer: Answer) -> Answer:
    summary = replace(answer.summary, caveats=[_CHECK, *answer.summary.caveats])
    return ruled_out(Answer(answer.numbers, summary), _NO_LAW)


def _goodness(level: Level) -> list[Section]:
    if isinstance(level.p_values, Refusal):
        return []
    verdicts = Message("goodness.kept", "not ruled out"), Message("goodness.ruled_out", "ruled out")
    facts = [
        Fact(words.NAMES[law], verdicts[level.rules_out(law)], words.p_text(p)) for law, p in level.p_values.items()
    ]
    text = Message(
        "goodness.explained",
        "Each distribution's distance from the lives, against that of simulated samples. Few lives rule out little.",
    )
    return [Section(Message("section.goodness", "Whether each distribution fits at all"), [text], facts)]


def _parts(mixture: Mixture) -> list[Fact]:
    return [
        Fact(
            Message("mixture.share", "Share with {group}", group=name),
            percent(round(part["share"], 2) or part["share"], 2),
            labels.named("lg N", labels.mean_and_deviation(number(part["mean_lg"]), words.short(part["sd_lg"]))),
        )
        for name, part in zip(NAMES, mixture.parts(), strict=True)
    ]


def _with_causes(
    answer: Answer, found: Causes, tests: Sequence[Observation], options: Options, *, prominent: bool
) -> Answer:
    fits = [attempt(_fit, cause, options) for cause in found.causes]
    fitted = [fit for fit in fits if not isinstance(fit, Refusal)]
    each = [fit if isinstance(fit, Refusal) else attempt(_figures, [fit], options) for fit in fits]
    missing = [cause for cause, fit in zip(found.causes, fits, strict=True) if isinstance(fit, Refusal)]
    together = lacking(missing) if missing else attempt(_figures, fitted, options)
    alone = {k: (name_of(found.causes[k]), fit) for k, fit in enumerate(fits) if not isinstance(fit, Refusal)}
    chart = _chart([] if missing else fitted, TOGETHER, tests, options, alone)
    chart = with_kinds(replace(chart, name="causes"), {name_of(cause): cause.failures for cause in found.causes})
    share = percent(options.probability or words.DEFAULT_PROBABILITY)
    asked = (
        Message("causes.life_of_notch", "Each figure is the {share} life of a notch.", share=share)
        if words.bar_designs(tests)
        else Message("causes.life", "Each figure is the {share} life.", share=share)
    )
    return with_causes(answer, found, each, together, asked=asked, charts=[chart], prominent=prominent)


def _fit(cause: Cause, options: Options) -> Mixture:
    return fit_mixture(one_level(cause.tests, options.runout_cycles), [lg_lives(cause.failures)])


def _figures(fits: Sequence[Mixture], options: Options) -> Figures:
    probability, confidence = options.probability or words.DEFAULT_PROBABILITY, options.confidence
    near = middle_life(fits[0])
    life, bound = risks.estimate(fits, near, probability), risks.lower_bound(fits, near, probability, confidence)
    if not (life and bound):
        raise NotEstimable(Message("causes.rarer", "Probably a smaller share than that ever breaks in this way."))
    block = {"probability": probability, "confidence": confidence, "life": life, "lower_bound": bound}
    return Figures(block, words.cycles_text(life), words.at_least_note(words.cycles_text(bound), None, confidence))


def _chart(
    fits: Sequence[Mixture],
    label: str,
    tests: Sequence[Observation],
    options: Options,
    alone: dict[int, tuple[str, Mixture]] | None = None,
    reach: float | None = None,
) -> Chart:
    """Of the `fits` together, with their bound; and of those that stand `alone`, by their place among the causes."""
    points = paper_points(tests, options.runout_cycles)
    shares = share_grid(points, options.probability or words.DEFAULT_PROBABILITY)

    def lives(of: Sequence[Mixture], confidence: float | None = None) -> tuple[list[float], list[float]]:
        near = middle_life(of[0])
        found = [
            risks.lower_bound(of, near, p, confidence) if confidence else risks.estimate(of, near, p) for p in shares
        ]
        return [life for life in found if life], [p for p, life in zip(shares, found, strict=True) if life]

    curves = [
        Series("dashed", name, *lives([fit]), group=FRACTURE_STYLES[k]) for k, (name, fit) in (alone or {}).items()
    ]
    if fits:
        bound = Series("dotted", labels.lower_bound(options.confidence), *lives(fits, options.confidence))
        curves += [Series("line", label, *lives(fits)), bound]
    return paper_chart(
        points, [c for c in curves if c.x], "normal", per_notch=bool(words.bar_designs(tests)), reach=reach
    )

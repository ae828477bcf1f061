"""A project's report: the comparison of its variants, above the content of each campaign's report."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from analysis.messages import Joined, Message, Plural, has_code, sentences
from campaigns.base.languages import reading_in
from campaigns.evaluators import labels
from campaigns.evidence.reports import gathering, order, overview
from campaigns.evidence.reports.advice import findings_for_customer, for_customer
from campaigns.evidence.reports.answer import DESIGN_VALUE, JUDGED_BY
from campaigns.evidence.reports.content import PROJECT_CONTENT_VERSION, Chapter, Content
from campaigns.evidence.reports.layout import laid_out, standing_texts, stated_chapters
from campaigns.evidence.reports.letterhead import letterhead
from campaigns.evidence.reports.tested import load_tested, without_empty_columns
from campaigns.models import Campaign, Project, ReportLayout
from campaigns.presentation import Answer, Fact, Section, Summary, Table
from campaigns.presentation.catalogues import ENGLISH
from campaigns.workflow.findings.finding import grave_first
from campaigns.workflow.findings.projects import left_out, named_findings
from campaigns.workflow.layouts import SECTIONS
from campaigns.workflow.projects.findings import comparison_findings
from campaigns.workflow.queries.policy import report_zone
from campaigns.workflow.queries.signatures import revision_of

Parts = Mapping[Campaign, Content]

_NO_COMPARISON = Summary(
    Message("report.no_comparison", "There is no comparison of variants. Each campaign has its result in its chapter.")
)
_VARIANT, _REQUIREMENT = Message("report.variant", "Variant"), Message("verdict.requirement", "Requirement")
_OF_THE_ORDER = ("report.customer", "report.order_number", "report.received")
_OF_EACH_CAMPAIGN = ("report.tests", "report.tested")


def gather_project(project: Project, parts: Parts, comparison: Answer | None, layout: ReportLayout) -> Content:
    """The `parts` have the same layout."""
    with report_zone(), reading_in(ENGLISH):
        summary = for_customer(comparison.summary) if comparison else _NO_COMPARISON
        content = _content(project, parts, summary, layout)
        findings = grave_first([*findings_for_customer(comparison_findings(project, comparison)), *content.findings])
        return laid_out(replace(content, findings=findings), layout)


def _content(project: Project, parts: Parts, comparison: Summary, layout: ReportLayout) -> Content:
    lab, replaces, stated = letterhead(), gathering.replaces(project), stated_chapters(project)
    once = [*(chapter for chapter in stated if chapter.photos), *standing_texts(layout).values()]
    ranking = [section for section in comparison.sections if section.id == "variant_ranking"]
    return Content(
        version=PROJECT_CONTENT_VERSION,
        code=project.code,
        revision=revision_of(project),
        title=project.title,
        lab_name=lab.name,
        lab_address=lab.address,
        replaces=replaces,
        overview=[fact for fact in _overview(project, parts) if fact.value],
        result=replace(comparison, sections=[*ranking, _design_values(parts)]),
        findings=grave_first([*left_out(project), *named_findings((c, part.findings) for c, part in parts.items())]),
        chapters=[
            *order.asked_for(replace(comparison, sections=[one for one in comparison.sections if one not in ranking])),
            Chapter(Message("section.campaigns", "Variants and campaigns"), [Section("", tables=[_table(parts)])]),
            Chapter(Message("section.comparison_method", "How the variants were compared"), comparison.other_sections),
            *stated,
            _terms(parts),
        ],
        logo_sha256=lab.logo.sha256 if lab.logo else "",
        last_change="",
        parts=[_as_chapter(campaign, part, replaces, once) for campaign, part in parts.items()],
    )


def _as_chapter(campaign: Campaign, part: Content, replaces: str, once: Sequence[Chapter]) -> Content:
    """Without what the project says `once` for all."""
    return replace(
        part,
        title=campaign.variant,
        replaces="" if part.replaces == replaces else part.replaces,
        overview=[fact for fact in part.overview if not has_code(fact.label, *_OF_THE_ORDER)],
        chapters=[chapter for chapter in part.chapters if chapter.id != "terms" and chapter not in once],
    )


def _overview(project: Project, parts: Parts) -> list[Fact]:
    tested, variants = [load_tested(campaign) for campaign in parts], {campaign.variant for campaign in parts}
    scope = Plural(
        "report.project_scope",
        "{tests} of {n} variant",
        "{tests} of {n} variants",
        len(variants),
        tests=Plural("finding.test_count", "{n} test", "{n} tests", sum(len(one.runs) for one in tested)),
    )
    return [
        *order.ordered_by(project.customer, project.order_number),
        overview.received(project),
        Fact(Message("report.tests", "Tests"), scope),
        *overview.period([moment for one in tested for moment in one.period]),
        *_conditions(parts),
    ]


def _names(parts: Parts) -> list[str]:
    """Each campaign goes by its variant, and by its code too where a variant has several."""
    variants = [campaign.variant for campaign in parts]
    return [labels.with_aside(c.variant, c.code) if variants.count(c.variant) > 1 else c.variant for c in parts]


def _conditions(parts: Parts) -> Iterator[Fact]:
    """What all campaigns share is said once. Where they differ, each value names its campaigns."""
    having: dict[str, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    for name, part in zip(_names(parts), parts.values(), strict=True):
        for fact in part.overview:
            if not has_code(fact.label, *_OF_THE_ORDER, *_OF_EACH_CAMPAIGN):
                having[fact.label][fact.value].append(name)
    for label, values in having.items():
        lines = [
            value if len(names) == len(parts) else labels.named(Joined("; ", names), value)
            for value, names in values.items()
        ]
        yield Fact(label, Joined("\n", lines))


def _design_values(parts: Parts) -> Section:
    """With each campaign's verdict. A meaning or a requirement that all share stands under the table."""
    designs = [part.design or Fact("", "") for part in parts.values()]
    verdicts = [part.verdict or Section("") for part in parts.values()]
    facts = [{fact.label: fact.value for fact in verdict.facts} for verdict in verdicts]
    meanings, asked = [design.note for design in designs], [own.get(_REQUIREMENT, "") for own in facts]
    same_meaning, same_asked = len(set(meanings)) == 1, len(set(asked)) == 1
    rows = [
        [
            name,
            Joined("\n", [design.value, "" if same_meaning else design.note]),
            Joined("\n", ["" if same_asked else required, sentences(verdict.title, own.get(JUDGED_BY, ""))]),
        ]
        for name, design, verdict, own, required in zip(_names(parts), designs, verdicts, facts, asked, strict=True)
    ]
    shared = [
        labels.named(DESIGN_VALUE, meanings[0]) if same_meaning and meanings[0] else "",
        Joined("", [labels.named(_REQUIREMENT, asked[0]), "."]) if same_asked and asked[0] else "",
    ]
    table = without_empty_columns("", [_VARIANT, DESIGN_VALUE, _REQUIREMENT], rows)
    return Section("", list(filter(None, shared)), tables=[table])


def _terms(parts: Parts) -> Chapter:
    sections = [one for part in parts.values() for c in part.chapters if c.id == "terms" for one in c.sections]
    terms = list(dict.fromkeys(fact for section in sections for fact in section.facts))
    return Chapter(SECTIONS["terms"], [Section("", facts=terms)] if terms else [])


def _table(parts: Parts) -> Table:
    return Table(
        Message(
            "report.each_by_itself",
            "Each campaign evaluated by itself. They may be read at different lives, so compare them by chapter 1.",
        ),
        [_VARIANT, Message("report.campaign", "Campaign"), Message("pdf.result", "Result")],
        [[campaign.variant, campaign.code, _answer(part)] for campaign, part in parts.items()],
    )


def _answer(part: Content) -> str:
    """Without the verdict, which means nothing away from its requirement."""
    return part.verdict.text[0] if part.verdict and part.verdict.text else part.result.headline

"""The forwarding table: where the modules and names of earlier releases are today, for `analysis` and `campaigns`.

Importing an old module gives the very module that replaced it. Runout's own code uses today's names only.
"""

import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from importlib.util import find_spec
from types import ModuleType
from typing import Any

_KEPT = "campaigns.superseded"
"""Where the code behind a released name is kept once Runout has no more use for it."""

MODULES = {
    "analysis.curves.answers": f"{_KEPT}.answers",
    "analysis.curves.at_limit": f"{_KEPT}.at_limit",
    "analysis.curves.design_rule": f"{_KEPT}.design_rule",
    "analysis.curves.on_line": f"{_KEPT}.on_line",
    "analysis.gear_family": "analysis.gears.family",
    "analysis.gear_likelihood": "analysis.gears.likelihood",
    "campaigns.api": "campaigns.web.api",
    "campaigns.archive": "campaigns.evidence.archive",
    "campaigns.backup": "campaigns.server.backup",
    "campaigns.calculators.gear_torque": "campaigns.calculators.parts.gear_torque",
    "campaigns.calculators.locati": "campaigns.calculators.parts.locati",
    "campaigns.calculators.notch": "campaigns.calculators.parts.notch",
    "campaigns.calculators.part": "campaigns.calculators.parts.weakest_link",
    "campaigns.calculators.permissible": "campaigns.calculators.parts.permissible",
    "campaigns.charts": "campaigns.base.charts",
    "campaigns.clock": "campaigns.base.clock",
    "campaigns.errors": "campaigns.base.errors",
    "campaigns.evaluators.adaptive": "campaigns.evaluators.limit.adaptive",
    "campaigns.evaluators.combined": "campaigns.evaluators.curves.combined",
    "campaigns.evaluators.compare": "campaigns.evaluators.comparison.series",
    "campaigns.evaluators.compare_findings": "campaigns.evaluators.comparison.differences",
    "campaigns.evaluators.gear": "campaigns.evaluators.gears.full",
    "campaigns.evaluators.gear_basis": "campaigns.evaluators.gears.basis",
    "campaigns.evaluators.gear_sections": "campaigns.evaluators.gears.sections",
    "campaigns.evaluators.gear_standard": "campaigns.evaluators.gears.standard",
    "campaigns.evaluators.life": "campaigns.evaluators.one_level.life",
    "campaigns.evaluators.life_chart": "campaigns.evaluators.one_level.chart",
    "campaigns.evaluators.life_sections": "campaigns.evaluators.one_level.sections",
    "campaigns.evaluators.life_wording": "campaigns.evaluators.one_level.wording",
    "campaigns.evaluators.limit_charts": "campaigns.evaluators.limit.charts",
    "campaigns.evaluators.limit_posterior": "campaigns.evaluators.limit.posterior",
    "campaigns.evaluators.limit_records": "campaigns.evaluators.limit.records",
    "campaigns.evaluators.limit_sections": "campaigns.evaluators.limit.sections",
    "campaigns.evaluators.sn": "campaigns.evaluators.curves.sn",
    "campaigns.evaluators.sn_answer": "campaigns.evaluators.curves.answer",
    "campaigns.evaluators.sn_sections": "campaigns.evaluators.curves.sections",
    "campaigns.evaluators.staircase": "campaigns.evaluators.limit.staircase",
    "campaigns.evaluators.static": "campaigns.evaluators.one_level.static",
    "campaigns.exports": "campaigns.evidence.exports",
    "campaigns.filters": "campaigns.web.filters",
    "campaigns.forms": "campaigns.web.forms",
    "campaigns.forms.base": "campaigns.workflow.inputs.base",
    "campaigns.forms.fields": "campaigns.workflow.inputs.fields",
    "campaigns.forms.plans": "campaigns.workflow.inputs.plans",
    "campaigns.history.derived": "campaigns.evidence.audit.derived",
    "campaigns.history.labels": "campaigns.evidence.audit.labels",
    "campaigns.history.names": "campaigns.evidence.audit.names",
    "campaigns.history.replay": "campaigns.evidence.audit.replay",
    "campaigns.history.review": "campaigns.evidence.audit.review",
    "campaigns.history.timeline": "campaigns.evidence.audit.timeline",
    "campaigns.history.verification": "campaigns.evidence.audit.verification",
    "campaigns.history.wording": "campaigns.evidence.audit.wording",
    "campaigns.home": "campaigns.base.home",
    "campaigns.jobs": "campaigns.workflow.jobs",
    "campaigns.kinds": "campaigns.workflow.kinds",
    "campaigns.loads": "campaigns.workflow.loads",
    "campaigns.middleware": "campaigns.web.middleware",
    "campaigns.pages": "campaigns.web.pages",
    "campaigns.pages.imports.forms": "campaigns.web.forms.imports",
    "campaigns.pages.imports.uploads": "campaigns.web.uploads",
    "campaigns.pages.planning.forms": "campaigns.web.forms.planning",
    "campaigns.parts": "campaigns.workflow.parts",
    "campaigns.parts.fields": "campaigns.web.forms.parts.fields",
    "campaigns.parts.forms": "campaigns.web.forms.parts.calculations",
    "campaigns.parts.origins": "campaigns.calculators.parts.origins",
    "campaigns.parts.study_forms": "campaigns.web.forms.parts.studies",
    "campaigns.parts.tools": "campaigns.web.forms.parts.tools",
    "campaigns.queries": "campaigns.workflow.queries",
    "campaigns.reports": "campaigns.evidence.reports",
    "campaigns.reports.documents": "campaigns.evidence.signoff.documents",
    "campaigns.server.environment": "campaigns.base.environment",
    "campaigns.services": "campaigns.workflow.services",
    "campaigns.services.signoff": "campaigns.evidence.signoff.services",
    "campaigns.signing": "campaigns.evidence.signing",
    "campaigns.signing.standing": "campaigns.evidence.signoff.standing",
    "campaigns.storage": "campaigns.base.storage",
    "campaigns.studies": "campaigns.workflow.studies",
    "campaigns.studies.replay": "campaigns.evidence.audit.replay_study",
    "campaigns.tables.account": "campaigns.tables.description",
    "campaigns.templatetags": "campaigns.web.templatetags",
    "campaigns.urls": "campaigns.web.urls",
}
"""Old name: today's. A package takes its modules along, but for those with a line of their own."""

NAMES: dict[str, str] = {
    "campaigns.evaluators.comparison.differences.Finding": "campaigns.evaluators.comparison.differences.Difference",
    "campaigns.history.checking.Finding": "campaigns.history.checking.Alteration",
    "campaigns.tables.results.texts_of": "campaigns.tables.result_rows.texts_of",
    "analysis.curves.design.SCATTER_GUESSED": f"{_KEPT}.design_rule.SCATTER_GUESSED",
    "analysis.curves.design.STILL_MISFIT": f"{_KEPT}.design_rule.STILL_MISFIT",
    "campaigns.celery.EVALUATIONS": "campaigns.workflow.jobs.app.EVALUATIONS",
    "campaigns.celery.STUDIES": "campaigns.workflow.jobs.app.STUDIES",
    "campaigns.celery.make_app": "campaigns.workflow.jobs.app.make_app",
    **{
        f"campaigns.evaluators.curves.answer.{name}": f"{_KEPT}.sn_answer.{name}"
        for name in ("LARGE_TABLE", "MISFITS", "Recommendation", "misfits", "strength_at")
    },
    "campaigns.evaluators.sn_chart.design_series": f"{_KEPT}.sn_answer.design_series",
    "campaigns.workflow.services.specimens.GEAR_FIELDS": "campaigns.models.specimens.GEAR_FIELDS",
}
"""Functions, classes and constants that have left their module. Both sides spell the module as it is called today."""


def home_of(module: str) -> str:
    """Today's name of a module."""
    parent, _, leaf = module.rpartition(".")
    return MODULES.get(module) or (f"{home_of(parent)}.{leaf}" if parent else module)


def _old_spellings() -> dict[str, str]:
    """`from old_package import module` asks for the module under the package's new name."""
    return {f"{home_of(old.rpartition('.')[0])}.{old.rpartition('.')[2]}": new for old, new in MODULES.items()}


class _SameModule(Loader):
    def __init__(self, today: str) -> None:
        self.today = today

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(self.today)


class _WithOldNames(SourceFileLoader):
    def exec_module(self, module: ModuleType) -> None:
        def forward(name: str) -> Any:
            if (today := NAMES.get(f"{module.__name__}.{name}")) is None:
                raise AttributeError(f"module {module.__name__!r} has no attribute {name!r}")
            home, _, name = today.rpartition(".")
            return getattr(import_module(home), name)

        super().exec_module(module)
        vars(module)["__getattr__"] = forward


class _Forwarder(MetaPathFinder):
    def __init__(self) -> None:
        self.spellings = _old_spellings()
        self.left = {name.rpartition(".")[0] for name in NAMES}

    def find_spec(self, name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> ModuleSpec | None:
        if not name.startswith(("analysis.", "campaigns.")):
            return None
        if (today := self.spellings.get(name) or home_of(name)) != name:
            return find_spec(today) and ModuleSpec(name, _SameModule(today))
        if name in self.left and (spec := PathFinder.find_spec(name, path)) and spec.origin:
            spec.loader = _WithOldNames(name, spec.origin)
            return spec
        return None


sys.meta_path.insert(0, _Forwarder())

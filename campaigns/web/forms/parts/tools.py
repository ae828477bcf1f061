"""The design calculations, by the name that their pages and API routes carry."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from analysis.messages import Joined, Message
from campaigns.models import Campaign, Design, Spectrum, Study
from campaigns.presentation import Answer
from campaigns.web.forms.parts import calculations as forms
from campaigns.web.forms.parts import studies as study_forms
from campaigns.web.forms.parts.comparison import CompareForm
from campaigns.web.forms.parts.fields import DesignForm
from campaigns.web.forms.parts.spectrum_life import SpectrumLifeForm
from campaigns.workflow.parts import calculations, gears, studies
from campaigns.workflow.queries.comparison import compare_with_sources
from campaigns.workflow.spectra.life import life_under_spectrum

Result = TypeVar("Result")


@dataclass(frozen=True)
class Tool(Generic[Result]):
    title: str
    purpose: str
    form: type[DesignForm]
    run: Callable[..., Result]

    def title_for(self, given: Mapping[str, Any]) -> str:
        """For a saved answer that was given none."""
        records = [str(value) for value in given.values() if isinstance(value, Campaign | Design | Spectrum)]
        return Joined(": ", [self.title, ", ".join(records)]) if records else self.title


def kind_of(name: str) -> str:
    """Of the studies in which this tool's answers are saved."""
    return name.replace("-", "_")


STUDY_TOOLS: dict[str, Tool[Study]] = {
    "weakest-link": Tool(
        Message("part_tool.life", "Life of a part"),
        Message(
            "part_tool.life_purpose",
            "Its weakest-link life at any failure probability, and where the risk lies, from a finite-element table.",
        ),
        study_forms.LifeForm,
        studies.start_life_study,
    ),
    "weibull-strength": Tool(
        Message("part_tool.strength", "Strength of a part"),
        Message(
            "part_tool.strength_purpose",
            "Its failure probability at one life, and the load that it bears, by Weibull's classic form.",
        ),
        study_forms.StrengthForm,
        studies.start_strength_study,
    ),
}
CALCULATORS: dict[str, Tool[Answer]] = {
    "spectrum-life": Tool(
        Message("part_tool.spectrum_life", "Life under a spectrum"),
        Message(
            "part_tool.spectrum_life_purpose",
            "By Miner's rule on an S-N curve, with the peak that a required life allows.",
        ),
        SpectrumLifeForm,
        life_under_spectrum,
    ),
    "notch": Tool(
        Message("part_tool.notch", "Notch factors"),
        Message(
            "part_tool.notch_purpose",
            "β by Siebel–Stieler, Neuber and Heywood, or measured from two campaigns; and the 1V/2V equivalence.",
        ),
        forms.NotchForm,
        calculations.notch,
    ),
    "permissible": Tool(
        Message("part_tool.permissible", "Permissible root stress"),
        Message(
            "part_tool.permissible_purpose",
            "For unlimited life, limited life and static load, from a gear campaign's strength and slope.",
        ),
        forms.PermissibleForm,
        gears.permissible,
    ),
    "gear-torque": Tool(
        Message("part_tool.torque", "Gear torque"),
        Message(
            "part_tool.torque_purpose",
            "The tooth factors of a spur gear pair, and the torque that gives a root stress.",
        ),
        forms.TorqueForm,
        gears.torque,
    ),
    "locati": Tool(
        Message("part_tool.locati", "Locati's estimate"),
        Message(
            "part_tool.locati_purpose",
            "A quick fatigue limit from one specimen that was loaded in rising steps until it broke.",
        ),
        forms.LocatiForm,
        calculations.locati_estimate,
    ),
}
COMPARISON: Tool[Answer] = Tool(Message("part_tool.comparison", "Comparison"), "", CompareForm, compare_with_sources)
SAVABLE = {**CALCULATORS, "comparison": COMPARISON}
"""Those that answer at once, and store nothing until a manager saves the answer."""

"""The forms of the calculations on a finite-element table."""

from django import forms

from analysis.parts import STEELS
from campaigns.calculators.parts.weakest_link.mesh import MESH_UNITS
from campaigns.calculators.parts.weakest_link.settings import CYCLIC, STRAIN_LIFE, STRESS_LIFE
from campaigns.models import Attachment
from campaigns.web.forms.parts.fields import CampaignField, DesignForm, SignedField, Switch, optional, shown_for
from campaigns.workflow.inputs.base import Group
from campaigns.workflow.inputs.fields import NumberField, PercentField, WholeField
from campaigns.workflow.parts.evidence import CURVES, LIMITS, STRAIN_CURVES
from campaigns.workflow.parts.studies import part_tables

_PART = ("table_source", "file", "attachment", "title", "symmetry", "load_factor")
_SIZES = ("reference_area", "reference_volume")
_READING = Group("Reading the table", ("decimal", "sheet"), folded=True, note="Needed only if Runout asks.")
_MESH = Group("A result mesh", ("cut_planes", "mesh_units", "mesh_field"), folded=True, note="Only for a VTU file.")
_MEAN = Group(
    "Mean stress",
    ("stress_ratio", "sensitivity", "sensitivity_campaign"),
    note="Leave these empty for a fully reversed load.",
)
_TABLE = shown_for("table_source", {"upload": ("file",), "earlier": ("attachment",)})


class _TableField(forms.ModelChoiceField):
    def label_from_instance(self, table: Attachment) -> str:
        return f"{table.name[:50]} ({table.added_at:%Y-%m-%d}, no. {table.pk})"


class _PartForm(DesignForm):
    table_source = Switch("Finite-element table", {"upload": "Upload one", "earlier": "One used before"})
    file = forms.FileField(label="Table or mesh", help_text="CSV, a workbook or VTU, up to 1 000 000 rows or cells.")
    attachment = _TableField(part_tables(), label="Earlier table", empty_label="Choose…")
    title = forms.CharField(
        label="Title", help_text="Leave empty to use the file's name.", max_length=200, required=False
    )
    symmetry = optional("Symmetry factor", "4 if the model is a quarter of the part.", initial=1, small=True)
    load_factor = optional("Load factor", "It multiplies every amplitude.", initial=1)
    reference_area = optional("Specimen's loaded area A0, mm²")
    reference_volume = optional("Or its volume, mm³", "For a table of volumes.")
    probability = PercentField(label="Failure probability, %", initial=0.05, required=False)
    decimal = forms.ChoiceField(
        label="Decimal mark", choices=[("", "Detect it"), ("point", "Point"), ("comma", "Comma")], required=False
    )
    sheet = forms.CharField(label="Sheet of a workbook", max_length=100, required=False)
    cut_planes = forms.CharField(
        label="Cut planes",
        help_text="Of symmetry, load or support, such as x=0, z=40. Their faces are no real surface.",
        max_length=200,
        required=False,
    )
    mesh_units = forms.ChoiceField(
        label="Units",
        choices=[("", "Not stated: mm and MPa"), *((units, units.replace("-", " and ")) for units in MESH_UNITS)],
        required=False,
    )
    mesh_field = forms.CharField(
        label="Result to use",
        help_text="Leave empty for the stress. Several, apart by commas, are one cycle.",
        max_length=200,
        required=False,
    )
    sensitivity = optional("Mean-stress sensitivity M", "As a Haigh diagram measures it.", small=True)
    sensitivity_campaign = CampaignField("Or take M from", ["mean-stress"], "A Haigh diagram.", required=False)
    stress_ratio = SignedField(
        label="Stress ratio R of the load",
        help_text="Unless the table has means or load steps.",
        required=False,
        small=True,
    )


class LifeForm(_PartForm):
    curve_source = Switch(
        "Reference curve",
        {
            "steel": "Published steel",
            "campaign": "A campaign",
            "file": "A file of tests",
            "stress": "Stress-life",
            "strain": "Strain-life",
        },
    )
    steel = forms.ChoiceField(
        label="Steel",
        help_text="It supplies each value that you leave empty.",
        choices=[("", "Choose…"), *((key, steel.name) for key, steel in STEELS.items())],
    )
    curve_campaign = CampaignField(
        "S-N campaign",
        [*CURVES, *STRAIN_CURVES],
        "Or a strain-life one. Of smooth specimens; its curve is moved to 63.2 %.",
    )
    curve_tests = forms.FileField(
        label="Tests of smooth specimens",
        help_text="Stress, cycles and outcome. With a column of strain amplitudes, also give Young's modulus.",
    )
    fatigue_limit = NumberField(label="Amplitude at the knee σ_af, MPa", help_text="On the 63.2 % curve.")
    exponent = NumberField(label="Exponent m", small=True)
    knee_cycles = WholeField(label="Knee N_σ, cycles")
    strength_coefficient = NumberField(label="Strength coefficient σ′_f, MPa")
    strength_exponent = SignedField(label="Strength exponent b", help_text="Negative.", small=True)
    ductility_coefficient = NumberField(label="Ductility coefficient ε′_f", small=True)
    ductility_exponent = SignedField(label="Ductility exponent c", help_text="Negative.", small=True)
    runout_cycles = WholeField(
        label="Run-out limit, cycles", help_text="A patch with a longer life adds no risk.", required=False
    )
    modulus = optional("Young's modulus E, MPa")
    hardening_coefficient = optional("Cyclic coefficient K′, MPa")
    hardening_exponent = optional("Cyclic exponent n′", small=True)

    p = optional("Quality parameter p", "Left empty, it is fitted to the tests, or comes with the steel or campaign.")
    tests_source = Switch(
        "Tests to fit p to and compare with", {"none": "None", "file": "A file", "campaign": "A campaign"}
    )
    tests = forms.FileField(label="Results", help_text="With the columns stress, cycles and outcome.")
    tests_campaign = CampaignField("Campaign of the tests", [*LIMITS, "life"])
    tests_of = forms.ChoiceField(
        label="They tested", choices=[("part", "This part"), ("specimens", "Smooth reference specimens")]
    )
    nominal_stress = optional("Nominal stress of the table, MPa", "The amplitude that the model was loaded with.")
    confidence = PercentField(label="Confidence of the bound, %", initial=0.9, required=False)
    at_cycles = WholeField(
        label="Required life, cycles", help_text="Adds the share that fails by then.", required=False
    )

    _curve = (
        "curve_source",
        "steel",
        "curve_campaign",
        "curve_tests",
        *STRESS_LIFE,
        *STRAIN_LIFE,
        "runout_cycles",
        *_SIZES,
    )
    groups = (
        Group("The part", (*_PART, "nominal_stress")),
        _MESH,
        Group("The material", _curve),
        _MEAN,
        Group("Scatter", ("tests_source", "tests", "tests_campaign", "tests_of", "p")),
        Group("The question", ("probability", "confidence", "at_cycles")),
        Group(
            "Cyclic stress-strain curve", CYCLIC, folded=True, note="For a strain-life curve, or a table of strains."
        ),
        _READING,
    )
    shown_when = {
        **_TABLE,
        **shown_for(
            "curve_source",
            {
                "steel": ("steel",),
                "campaign": ("curve_campaign",),
                "file": ("curve_tests",),
                "stress": STRESS_LIFE,
                "strain": STRAIN_LIFE,
            },
        ),
        **shown_for("tests_source", {"file": ("tests", "tests_of"), "campaign": ("tests_campaign", "tests_of")}),
    }
    opened_from = {
        "attachment": {"table_source": "earlier"},
        "fatigue_limit": {"curve_source": "stress"},
        "strength_coefficient": {"curve_source": "strain"},
        "steel": {"curve_source": "steel"},
        "curve_campaign": {"curve_source": "campaign"},
        "tests_of": {"tests_source": "file"},
        "tests_campaign": {"tests_source": "campaign"},
    }


class StrengthForm(_PartForm):
    source = Switch("Strength of smooth specimens", {"typed": "Type it in", "campaign": "A campaign"})
    campaign = CampaignField(
        "Campaign", ["staircase", "adaptive", "combined"], "Its fatigue limit and scatter are used."
    )
    scale = NumberField(label="Scale σu, MPa", help_text="63.2 % of the specimens fail at σ0 + σu.")
    shape = NumberField(label="Shape m", small=True)
    threshold = optional("Threshold σ0, MPa", initial=0)

    groups = (
        Group("The part", _PART),
        _MESH,
        Group("The material", ("source", "campaign", "scale", "shape", "threshold", *_SIZES)),
        _MEAN,
        Group("The question", ("probability",), note="Runout also finds the load at which this share fails."),
        _READING,
    )
    shown_when = _TABLE | shown_for("source", {"typed": ("scale", "shape", "threshold"), "campaign": ("campaign",)})
    opened_from = {"attachment": {"table_source": "earlier"}, "campaign": {"source": "campaign"}}

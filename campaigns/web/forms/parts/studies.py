"""The forms of the calculations on a finite-element table."""

from django import forms
from django.utils.translation import gettext_lazy as _

from analysis.messages import Day, Message, all_of
from analysis.parts import STEELS
from campaigns.calculators.parts.weakest_link.mesh import MESH_UNITS
from campaigns.calculators.parts.weakest_link.mesh_fields import MESH_QUANTITIES
from campaigns.calculators.parts.weakest_link.settings import CYCLIC, STRAIN_LIFE, STRESS_LIFE
from campaigns.models import Attachment
from campaigns.web.forms.parts.fields import CampaignField, DesignForm, SignedField, Switch, optional, shown_for
from campaigns.workflow.inputs.base import Group
from campaigns.workflow.inputs.fields import NumberField, PercentField, WholeField
from campaigns.workflow.parts.evidence import CURVES, LIMITS, STRAIN_CURVES
from campaigns.workflow.parts.studies import part_tables

_PART = ("table_source", "file", "attachment", "title", "symmetry", "load_factor")
_SIZES = ("reference_area", "reference_volume")
_READING = Group(
    Message("part_form.reading_table", "Reading the table"),
    ("decimal", "sheet"),
    folded=True,
    note=Message("part_form.note.only_if_asked", "Needed only if Runout asks."),
)
_MESH = Group(
    Message("part_form.result_mesh", "A result mesh"),
    ("cut_planes", "mesh_units", "mesh_field", "mesh_quantity"),
    folded=True,
    note=Message("part_form.note.only_vtu", "Only for a VTU file."),
)
_MEAN = Group(
    Message("part_form.mean_stress", "Mean stress"),
    ("stress_ratio", "sensitivity", "sensitivity_campaign"),
    note=Message("part_form.note.reversed_load", "Leave these empty for a fully reversed load."),
)
_TABLE = shown_for("table_source", {"upload": ("file",), "earlier": ("attachment",)})


class _TableField(forms.ModelChoiceField):
    def label_from_instance(self, table: Attachment) -> str:
        return Message(
            "part_form.earlier_table",
            "{name} ({day}, no. {number})",
            name=table.name[:50],
            day=Day(f"{table.added_at:%Y-%m-%d}"),
            number=table.pk,
        )


class _PartForm(DesignForm):
    table_source = Switch(_("Finite-element table"), {"upload": _("Upload one"), "earlier": _("One used before")})
    file = forms.FileField(
        label=_("Table or mesh"), help_text=_("CSV, a workbook or VTU, up to 1 000 000 rows or cells.")
    )
    attachment = _TableField(part_tables(), label=_("Earlier table"), empty_label=_("Choose…"))
    title = forms.CharField(
        label=_("Title"), help_text=_("Leave empty to use the file's name."), max_length=200, required=False
    )
    symmetry = optional(_("Symmetry factor"), _("4 if the model is a quarter of the part."), initial=1, small=True)
    load_factor = optional(_("Load factor"), _("It multiplies every amplitude."), initial=1)
    reference_area = optional(_("Specimen's loaded area A0, mm²"))
    reference_volume = optional(_("Or its volume, mm³"), _("For a table of volumes."))
    probability = PercentField(label=_("Failure probability, %"), initial=0.05, required=False)
    decimal = forms.ChoiceField(
        label=_("Decimal mark"),
        choices=[("", _("Detect it")), ("point", _("Point")), ("comma", _("Comma"))],
        required=False,
    )
    sheet = forms.CharField(label=_("Sheet of a workbook"), max_length=100, required=False)
    cut_planes = forms.CharField(
        label=_("Cut planes"),
        help_text=_("Of symmetry, load or support, such as x=0, z=40. Their faces are no real surface."),
        max_length=200,
        required=False,
    )
    mesh_units = forms.ChoiceField(
        label=_("Units"),
        choices=[("", _("Not stated: mm and MPa")), *((units, all_of(units.split("-"))) for units in MESH_UNITS)],
        required=False,
    )
    mesh_field = forms.CharField(
        label=_("Result to use"),
        help_text=_("Leave empty for the stress. Several, apart by commas, are one cycle."),
        max_length=200,
        required=False,
    )
    mesh_quantity = forms.ChoiceField(
        label=_("That result is"), choices=[("", _("As its name says")), *MESH_QUANTITIES.items()], required=False
    )
    sensitivity = optional(_("Mean-stress sensitivity M"), _("As a Haigh diagram measures it."), small=True)
    sensitivity_campaign = CampaignField(_("Or take M from"), ["mean-stress"], _("A Haigh diagram."), required=False)
    stress_ratio = SignedField(
        label=_("Stress ratio R of the load"),
        help_text=_("Unless the table has means or load steps."),
        required=False,
        small=True,
    )


class LifeForm(_PartForm):
    curve_source = Switch(
        _("Reference curve"),
        {
            "steel": _("Published steel"),
            "campaign": _("A campaign"),
            "file": _("A file of tests"),
            "stress": _("Stress-life"),
            "strain": _("Strain-life"),
        },
    )
    steel = forms.ChoiceField(
        label=_("Steel"),
        help_text=_("It supplies each value that you leave empty."),
        choices=[("", _("Choose…")), *((key, steel.name) for key, steel in STEELS.items())],
    )
    curve_campaign = CampaignField(
        _("S-N campaign"),
        [*CURVES, *STRAIN_CURVES],
        _("Or a strain-life one. Of smooth specimens; its curve is moved to 63.2 %."),
    )
    curve_tests = forms.FileField(
        label=_("Tests of smooth specimens"),
        help_text=_("Stress, cycles and outcome. With a column of strain amplitudes, also give Young's modulus."),
    )
    fatigue_limit = NumberField(label=_("Amplitude at the knee σ_af, MPa"), help_text=_("On the 63.2 % curve."))
    exponent = NumberField(label=_("Exponent m"), small=True)
    knee_cycles = WholeField(label=_("Knee N_σ, cycles"))
    strength_coefficient = NumberField(label=_("Strength coefficient σ′_f, MPa"))
    strength_exponent = SignedField(label=_("Strength exponent b"), help_text=_("Negative."), small=True)
    ductility_coefficient = NumberField(label=_("Ductility coefficient ε′_f"), small=True)
    ductility_exponent = SignedField(label=_("Ductility exponent c"), help_text=_("Negative."), small=True)
    runout_cycles = WholeField(
        label=_("Run-out limit, cycles"), help_text=_("A patch with a longer life adds no risk."), required=False
    )
    modulus = optional(_("Young's modulus E, MPa"))
    hardening_coefficient = optional(_("Cyclic coefficient K′, MPa"))
    hardening_exponent = optional(_("Cyclic exponent n′"), small=True)

    p = optional(
        _("Quality parameter p"), _("Left empty, it is fitted to the tests, or comes with the steel or campaign.")
    )
    tests_source = Switch(
        _("Tests to fit p to and compare with"), {"none": _("None"), "file": _("A file"), "campaign": _("A campaign")}
    )
    tests = forms.FileField(label=_("Results"), help_text=_("With the columns stress, cycles and outcome."))
    tests_campaign = CampaignField(_("Campaign of the tests"), [*LIMITS, "life"])
    tests_of = forms.ChoiceField(
        label=_("They tested"), choices=[("part", _("This part")), ("specimens", _("Smooth reference specimens"))]
    )
    nominal_stress = optional(_("Nominal stress of the table, MPa"), _("The amplitude that the model was loaded with."))
    confidence = PercentField(label=_("Confidence of the bound, %"), initial=0.9, required=False)
    at_cycles = WholeField(
        label=_("Required life, cycles"), help_text=_("Adds the share that fails by then."), required=False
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
        Group(Message("part_form.part", "The part"), (*_PART, "nominal_stress")),
        _MESH,
        Group(Message("part_form.material", "The material"), _curve),
        _MEAN,
        Group(Message("part_form.scatter", "Scatter"), ("tests_source", "tests", "tests_campaign", "tests_of", "p")),
        Group(Message("part_form.question", "The question"), ("probability", "confidence", "at_cycles")),
        Group(
            Message("part_form.cyclic_stress", "Cyclic stress-strain curve"),
            CYCLIC,
            folded=True,
            note=Message("part_form.note.for_strains", "For a strain-life curve, or a table of strains."),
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
    source = Switch(_("Strength of smooth specimens"), {"typed": _("Type it in"), "campaign": _("A campaign")})
    campaign = CampaignField(
        _("Campaign"), ["staircase", "adaptive", "combined"], _("Its fatigue limit and scatter are used.")
    )
    scale = NumberField(label=_("Scale σu, MPa"), help_text=_("63.2 % of the specimens fail at σ0 + σu."))
    shape = NumberField(label=_("Shape m"), small=True)
    threshold = optional(_("Threshold σ0, MPa"), initial=0)

    groups = (
        Group(Message("part_form.part", "The part"), _PART),
        _MESH,
        Group(
            Message("part_form.material", "The material"),
            ("source", "campaign", "scale", "shape", "threshold", *_SIZES),
        ),
        _MEAN,
        Group(
            Message("part_form.question", "The question"),
            ("probability",),
            note=Message("part_form.note.finds_load", "Runout also finds the load at which this share fails."),
        ),
        _READING,
    )
    shown_when = _TABLE | shown_for("source", {"typed": ("scale", "shape", "threshold"), "campaign": ("campaign",)})
    opened_from = {"attachment": {"table_source": "earlier"}, "campaign": {"source": "campaign"}}

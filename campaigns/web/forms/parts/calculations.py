"""The forms of the calculations that answer at once."""

from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from analysis.messages import Message
from campaigns.models import Design
from campaigns.web.forms.lab import steel_field
from campaigns.web.forms.parts.fields import CampaignField, DesignForm, Switch, optional, shown_for
from campaigns.workflow.inputs.base import Group
from campaigns.workflow.inputs.fields import NumberField, NumberListField, PercentField, WholeField
from campaigns.workflow.parts.evidence import CURVES, GEARS, LIMITS
from campaigns.workflow.parts.gears import STRENGTHS

_NOTCHED = Design.objects.filter(alpha__isnull=False).order_by("name")
_LINES = forms.Textarea(attrs={"rows": 4})
_ENDS = _("Both ends, if known, such as 280; 310.")
_BASIS: dict[str, Any] = {
    "label": _("This stress is on the scale of σ_Flim: root stress over Y_ST"),
    "help_text": _("Leave it unticked for a local root stress, which contains Y_ST already."),
    "required": False,
}


class NotchForm(DesignForm):
    notch_source = Switch(
        _("Its shape"), {"typed": _("Type it in"), "design": _("A specimen design"), "none": _("Not known")}
    )
    design = forms.ModelChoiceField(_NOTCHED, label=_("Specimen design"), empty_label=_("Choose…"))
    second_design = forms.ModelChoiceField(
        _NOTCHED, label=_("Compare with"), help_text=_("For example the 2V bar."), required=False, empty_label=_("None")
    )
    alpha = NumberField(label=_("Stress concentration α"), help_text=_("Elastic peak over nominal stress."), small=True)
    gradient = optional(_("Relative stress gradient χ, 1/mm"), _("For Siebel–Stieler."), small=True)
    radius = optional(_("Notch radius r, mm"), _("For Neuber and Heywood."), small=True)
    slip_layer = optional(_("Slip layer S_G, mm"), _("For Siebel–Stieler."), small=True)
    steel = steel_field()
    yield_strength = optional(_("Or from a steel's yield strength Re, MPa"))
    neuber_length = optional(_("Neuber's a, mm"), small=True)
    heywood_length = optional(_("Heywood's a, mm"), small=True)

    limits_source = Switch(
        _("Fatigue limits"), {"none": _("None"), "campaigns": _("Two campaigns"), "typed": _("Type them in")}
    )
    smooth_campaign = CampaignField(_("Smooth campaign"), LIMITS)
    notched_campaign = CampaignField(_("Notched campaign"), LIMITS)
    probability = PercentField(label=_("Failure probability of both limits, %"), initial=0.5)
    smooth_limit = NumberField(label=_("Smooth fatigue limit, MPa"))
    notched_limit = optional(_("Notched fatigue limit, MPa"), _("In nominal stress, at the same probability."))
    smooth_interval = NumberListField(label=_("Smooth limit's interval, MPa"), help_text=_ENDS, required=False)
    notched_interval = NumberListField(label=_("Notched limit's interval, MPa"), help_text=_ENDS, required=False)
    confidence = PercentField(label=_("Confidence, %"), initial=0.9, required=False)

    second_alpha = optional(_("Second design's α"), small=True)
    second_gradient = optional(_("Second design's χ, 1/mm"), small=True)
    second_radius = optional(_("Second design's radius, mm"), _("Leave empty if it is the same."), small=True)
    tolerance = PercentField(label=_("Tolerance, %"), initial=0.01, required=False)

    _material = ("slip_layer", "steel", "yield_strength", "neuber_length", "heywood_length")
    _second = ("second_alpha", "second_gradient", "second_radius", "tolerance")
    _chosen = ("smooth_campaign", "notched_campaign", "probability")
    _typed = ("smooth_limit", "notched_limit", "smooth_interval", "notched_interval")
    groups = (
        Group(
            Message("part_form.notch", "The notch"),
            ("notch_source", "design", "second_design", "alpha", "gradient", "radius"),
        ),
        Group(
            Message("part_form.material", "The material"),
            _material,
            note=Message("part_form.note.adds_method", "Each length that you give adds its method."),
        ),
        Group(Message("part_form.measured", "Measured β"), ("limits_source", *_chosen, *_typed, "confidence")),
        Group(Message("part_form.equivalence_two", "Equivalence of two designs (1V and 2V)"), _second, folded=True),
    )
    shown_when = shown_for(
        "notch_source",
        {
            "typed": ("alpha", "gradient", "radius", *_material, *_second),
            "design": ("design", "second_design", "radius", *_material, "second_radius", "tolerance"),
        },
    ) | shown_for("limits_source", {"campaigns": (*_chosen, "confidence"), "typed": (*_typed, "confidence")})
    opened_from = {
        "smooth_campaign": {"limits_source": "campaigns", "notch_source": "none"},
        "notched_campaign": {"limits_source": "campaigns", "notch_source": "none"},
        "design": {"notch_source": "design"},
    }


class PermissibleForm(DesignForm):
    source = Switch(_("Take it from"), {"typed": _("Typed values"), "campaign": _("A gear campaign")})
    campaign = CampaignField(_("Campaign"), ["gear"], _("Of the full method: the standard method gives no 1 % value."))
    method = forms.ChoiceField(label=_("Which 1 % strength"), choices=list(STRENGTHS.items()))
    strength = NumberField(label=_("Endurance strength at 1 %, MPa"))
    exponent = optional(_("Exponent m_F"), _("Of the finite-life line."), small=True)
    static_strength = optional(_("Static strength, MPa"), _("If known: it sets the slope instead. On the same basis."))
    basis_over_correction = forms.BooleanField(**_BASIS)
    safety_factor = NumberField(label=_("Safety factor S_Fmin"), small=True)
    at_cycles = WholeField(
        label=_("Required life, cycles"), help_text=_("Leave empty for unlimited life."), required=False
    )
    notch_sensitivity = optional(_("Notch sensitivity Y_δrelT"), initial=1, small=True)
    roughness = optional(_("Roughness Y_RrelT"), initial=1, small=True)
    size = optional(_("Size Y_X"), initial=1, small=True)
    stress_correction = optional("Y_ST", initial=2, small=True)
    static_cycles = WholeField(label=_("Static up to N_s, cycles"), initial=10_000, required=False)
    endurance_cycles = WholeField(label=_("Unlimited life from, cycles"), initial=3_000_000, required=False)

    _typed = ("strength", "exponent", "basis_over_correction", "stress_correction", "endurance_cycles")
    groups = (
        Group(
            Message("part_form.tested_strength", "Tested strength"),
            ("source", "campaign", "method", *_typed[:2], "static_strength", _typed[2]),
        ),
        Group(
            Message("part_form.gear_design", "The gear to design"),
            ("safety_factor", "at_cycles", "notch_sensitivity", "roughness", "size"),
            note=Message("part_form.note.three_factors", "The three factors are 1 where it is like the test gear."),
        ),
        Group(
            Message("part_form.conventions", "Conventions"),
            ("stress_correction", "static_cycles", "endurance_cycles"),
            folded=True,
        ),
    )
    shown_when = shown_for("source", {"typed": _typed, "campaign": ("campaign", "method")})
    opened_from = {"campaign": {"source": "campaign"}}


class TorqueForm(DesignForm):
    source = Switch(
        _("Take it from"), {"typed": _("Typed values"), "design": _("A specimen design"), "campaign": _("A campaign")}
    )
    design = forms.ModelChoiceField(
        Design.objects.filter(loading=Design.Loading.TORQUE).order_by("name"),
        label=_("Gear pair"),
        empty_label=_("Choose…"),
    )
    campaign = CampaignField(_("Campaign"), GEARS, _("It also gives the basis of the stress."))
    module = NumberField(label=_("Module, mm"), initial=3, small=True)
    teeth = NumberListField(
        label=_("Teeth of both gears"), help_text=_("The tested one first."), initial=[29, 37], whole=True
    )
    shifts = NumberListField(label=_("Profile shifts of both"), initial=[0, 0.349], small=True)
    width = NumberField(label=_("Face width, mm"), initial=18)
    # Drawings give these to three decimals, and a pair that is misread by a factor of 1000 cannot mesh.
    centre_distance = NumberField(label=_("Centre distance, mm"), initial=100, small=True)
    stress = optional(_("Root stress, MPa"), _("With a campaign, leave it empty for the 50 % strength."))
    basis_over_correction = forms.BooleanField(**_BASIS)
    tips = NumberListField(
        label=_("Tip diameters, mm"), help_text=_("Leave empty for d + 2m(1 + x)."), required=False, small=True
    )
    root_radius = optional(_("Rack root radius, modules"), initial=0.38, small=True)
    dedendum = optional(_("Rack dedendum, modules"), initial=1.25, small=True)
    pressure_angle = optional(_("Pressure angle, °"), initial=20, small=True)
    y_f = optional(_("Form factor Y_F"), _("Leave empty to calculate it."), small=True)
    y_s = optional(_("Stress correction Y_S"), _("Leave empty to calculate it."), small=True)
    stress_correction = optional("Y_ST", initial=2, small=True)

    _pair = ("module", "teeth", "shifts", "width", "centre_distance")
    _details = ("tips", "root_radius", "dedendum", "pressure_angle", "y_f", "y_s")
    _basis = ("basis_over_correction", "stress_correction")
    groups = (
        Group(Message("part_form.gear_pair", "The gear pair"), ("source", "design", "campaign", *_pair)),
        Group(Message("part_form.load", "The load"), ("stress", "basis_over_correction")),
        Group(Message("part_form.tips_rack", "Tips, rack and factors"), (*_details, "stress_correction"), folded=True),
    )
    shown_when = shown_for(
        "source", {"typed": (*_pair, *_details, *_basis), "design": ("design", *_basis), "campaign": ("campaign",)}
    )
    opened_from = {"campaign": {"source": "campaign"}, "design": {"source": "design"}}


class LocatiForm(DesignForm):
    stresses = NumberListField(
        label=_("Stress of each step, MPa"),
        help_text=_("Rising; one on each line, or apart by semicolons."),
        widget=_LINES,
    )
    cycles = NumberListField(
        label=_("Cycles of each step"),
        help_text=_("Of that step alone; in the last, until it broke."),
        whole=True,
        widget=_LINES,
    )
    source = Switch(_("Take it from"), {"typed": _("Typed values"), "campaign": _("A campaign")})
    campaign = CampaignField(_("Campaign"), CURVES, _("An S-N campaign that found its knee."))
    exponent = NumberField(label=_("Exponent m"), small=True)
    knee_cycles = WholeField(label=_("Knee, cycles"))

    groups = (
        Group(Message("part_form.specimen_steps", "The specimen's steps"), ("stresses", "cycles")),
        Group(Message("part_form.known_n", "The known S-N curve"), ("source", "campaign", "exponent", "knee_cycles")),
    )
    shown_when = shown_for("source", {"typed": ("exponent", "knee_cycles"), "campaign": ("campaign",)})
    error_fields = {"steps": "stresses"}
    opened_from = {"campaign": {"source": "campaign"}}

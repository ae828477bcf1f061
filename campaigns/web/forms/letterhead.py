"""The lab's name, logo and accreditation."""

from typing import Any

from django import forms

from analysis.messages import Message
from campaigns.evidence.reports.letterhead import letterhead
from campaigns.evidence.signoff.services import set_letterhead
from campaigns.models import Letterhead, User
from campaigns.workflow.inputs.base import Form, Group
from campaigns.workflow.services.logo import NAMES, check_logo, set_logo


class LetterheadForm(Form):
    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        present = letterhead()
        self.add_model_fields(Letterhead, "name")
        self.add_model_fields(Letterhead, "address", widget=forms.Textarea(attrs={"rows": 3}))
        self.add_model_fields(Letterhead, "accreditation")
        words = {
            "logo": (Message("logo.label", "Logo"), Message("logo.remove", "Take the present logo off")),
            "mark": (Message("mark.label", "Accreditation mark"), Message("mark.remove", "Take the present mark off")),
        }
        for which, (label, remove) in words.items():
            self.fields[which] = forms.FileField(
                label=label,
                required=False,
                help_text=Message("logo.help", "PNG or JPEG. Leave empty to change nothing."),
            )
            if getattr(present, which):
                self.fields[f"no_{which}"] = forms.BooleanField(label=remove, required=False)
        title, accredited = Message("form.group.accreditation", "Accreditation"), present.accreditation or present.mark
        self.groups = (Group(title, ("accreditation", "mark", "no_mark"), folded=not accredited),)

    def save(self, actor: User) -> Letterhead:
        values = self.cleaned_data
        for which in NAMES:
            if values[which]:
                check_logo(values[which], which)  # Before the name is saved, so that a refusal changes nothing.
        saved = set_letterhead(actor=actor, **{name: values[name] for name in ("name", "address", "accreditation")})
        for which in NAMES:
            if values[which] or values.get(f"no_{which}"):
                saved = set_logo(actor=actor, file=values[which], which=which)
        return saved

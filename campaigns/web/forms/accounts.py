"""The forms for people and passwords."""

from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from analysis.messages import Message
from campaigns.models import Role, User
from campaigns.workflow.inputs.base import Form
from campaigns.workflow.inputs.fields import reason_field

ROLE_CHOICES = [
    (Role.OPERATOR, _("Operator: runs tests, logs results, and corrects their own")),
    (Role.MANAGER, _("Manager: plans campaigns, corrects any result, and approves")),
    (Role.AUDITOR, _("Auditor: reads, verifies and exports, and changes nothing")),
    (Role.ADMINISTRATOR, _("Administrator: manages people")),
]


def _present_password(label: Any, help_text: Any = "") -> forms.CharField:
    widget = forms.PasswordInput({"autocomplete": "current-password"})
    return forms.CharField(label=label, help_text=help_text, strip=False, max_length=200, widget=widget)


def _new_password(label: Any, help_text: Any = "") -> forms.CharField:
    widget = forms.PasswordInput({"autocomplete": "new-password"})
    return forms.CharField(label=label, help_text=help_text, strip=False, max_length=200, widget=widget)


def code_field() -> forms.CharField:
    widget = forms.TextInput({"autocomplete": "one-time-code", "inputmode": "numeric"})
    return forms.CharField(label=_("Code from your authenticator app"), max_length=20, widget=widget)


class NewPasswordForm(Form):
    password = _new_password(_("New password"), _("At least 10 characters. It also signs reports."))
    repeated = _new_password(_("New password again"))

    def clean(self) -> dict[str, Any]:
        data = super().clean()
        if data.get("password") and data.get("repeated") and data["password"] != data["repeated"]:
            self.add_error("repeated", Message("form.passwords_differ", "The two passwords differ."))
        return data


class OwnPasswordForm(NewPasswordForm):
    present_password = _present_password(_("Present password"))

    field_order = ["present_password"]


class PersonForm(Form):
    roles = forms.MultipleChoiceField(label=_("Roles"), choices=ROLE_CHOICES, widget=forms.CheckboxSelectMultiple)

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self.add_model_fields(User, "username", "full_name")
        self.fields["username"].widget.attrs["autocomplete"] = "off"
        self.order_fields(["username", "full_name", "roles"])


class NewPersonForm(PersonForm, NewPasswordForm):
    password = _new_password(
        _("First password"), _("At least 10 characters. They must change it before they can sign a report.")
    )
    repeated = _new_password(_("First password again"))


class ChangePersonForm(PersonForm):
    is_active = forms.BooleanField(
        label=_("Active"),
        required=False,
        help_text=_("Without this they cannot sign in, and their API tokens are revoked. Their entries stay."),
    )
    reason = reason_field(Message("form.optional_reason", "Reason, if any"), required=False)


class TokenForm(Form):
    name = forms.CharField(label=_("What it is for"), max_length=100, help_text=_("For example: controller of rig 2."))
    present_password = _present_password(_("Your password"))


class PresentPasswordForm(Form):
    present_password = _present_password(_("Your password"))


class CodeForm(Form):
    code = code_field()


class AnyCodeForm(Form):
    code = forms.CharField(
        label=_("Code from your authenticator app"),
        help_text=_("Without your phone, type one of your recovery codes."),
        max_length=60,
        widget=forms.TextInput({"autocomplete": "one-time-code", "spellcheck": "false"}),
    )


class PasswordAndCodeForm(AnyCodeForm, PresentPasswordForm):
    pass

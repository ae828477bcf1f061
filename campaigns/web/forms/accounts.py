"""The forms for people and passwords."""

from typing import Any

from django import forms

from campaigns.models import Role, User
from campaigns.workflow.inputs.base import Form
from campaigns.workflow.inputs.fields import reason_field

ROLE_CHOICES = [
    (Role.OPERATOR, "Operator: runs tests, logs results, and corrects their own"),
    (Role.MANAGER, "Manager: plans campaigns, corrects any result, and approves"),
    (Role.AUDITOR, "Auditor: reads, verifies and exports, and changes nothing"),
    (Role.ADMINISTRATOR, "Administrator: manages people"),
]


def _present_password(label: str, help_text: str = "") -> forms.CharField:
    widget = forms.PasswordInput({"autocomplete": "current-password"})
    return forms.CharField(label=label, help_text=help_text, strip=False, max_length=200, widget=widget)


def _new_password(label: str, help_text: str = "") -> forms.CharField:
    widget = forms.PasswordInput({"autocomplete": "new-password"})
    return forms.CharField(label=label, help_text=help_text, strip=False, max_length=200, widget=widget)


def code_field() -> forms.CharField:
    widget = forms.TextInput({"autocomplete": "one-time-code", "inputmode": "numeric"})
    return forms.CharField(label="Code from your authenticator app", max_length=20, widget=widget)


class NewPasswordForm(Form):
    password = _new_password("New password", "At least 10 characters. It also signs reports.")
    repeated = _new_password("New password again")

    def clean(self) -> dict[str, Any]:
        data = super().clean()
        if data.get("password") and data.get("repeated") and data["password"] != data["repeated"]:
            self.add_error("repeated", "The two passwords differ.")
        return data


class OwnPasswordForm(NewPasswordForm):
    present_password = _present_password("Present password")

    field_order = ["present_password"]


class PersonForm(Form):
    roles = forms.MultipleChoiceField(choices=ROLE_CHOICES, widget=forms.CheckboxSelectMultiple)

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self.add_model_fields(User, "username", "full_name")
        self.fields["username"].widget.attrs["autocomplete"] = "off"
        self.order_fields(["username", "full_name", "roles"])


class NewPersonForm(PersonForm, NewPasswordForm):
    password = _new_password(
        "First password", "At least 10 characters. They must change it before they can sign a report."
    )
    repeated = _new_password("First password again")


class ChangePersonForm(PersonForm):
    is_active = forms.BooleanField(
        label="Active",
        required=False,
        help_text="Without this they cannot sign in, and their API tokens are revoked. Their entries stay.",
    )
    reason = reason_field("Reason, if any", required=False)


class TokenForm(Form):
    name = forms.CharField(label="What it is for", max_length=100, help_text="For example: controller of rig 2.")
    present_password = _present_password("Your password")


class PresentPasswordForm(Form):
    present_password = _present_password("Your password")


class CodeForm(Form):
    code = code_field()


class PasswordAndCodeForm(CodeForm, PresentPasswordForm):
    pass

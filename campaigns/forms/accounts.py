"""The forms for people and passwords."""

from typing import Any

from django import forms

from campaigns.forms.base import Form


def _new_password(label: str, help_text: str = "") -> forms.CharField:
    widget = forms.PasswordInput({"autocomplete": "new-password"})
    return forms.CharField(label=label, help_text=help_text, strip=False, max_length=200, widget=widget)


class NewPasswordForm(Form):
    password = _new_password("New password", "At least 10 characters. It also signs reports.")
    repeated = _new_password("New password again")

    def clean(self) -> dict[str, Any]:
        data = super().clean()
        if data.get("password") and data.get("repeated") and data["password"] != data["repeated"]:
            self.add_error("repeated", "The two passwords differ.")
        return data

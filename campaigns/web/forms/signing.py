"""The forms of the sign-off."""

import zoneinfo
from collections.abc import Sequence
from typing import Any

from django import forms

from analysis.messages import Message, sentences
from campaigns.evidence.signoff.findings import LONGEST_ANSWER
from campaigns.web.forms.accounts import code_field
from campaigns.workflow.findings.finding import Finding
from campaigns.workflow.inputs.base import Form
from campaigns.workflow.inputs.fields import reason_field

_ANSWER = "answer-"


class SignForm(Form):
    """An approver's has a field for each grave one of `findings`, before the password."""

    content_sha256 = forms.CharField(widget=forms.HiddenInput, required=False)

    def __init__(
        self,
        *args: Any,
        findings: Sequence[Finding] = (),
        with_code: bool = False,
        of_project: bool = False,
        **options: Any,
    ) -> None:
        super().__init__(*args, **options)
        for place, finding in enumerate(findings, 1):
            if finding.grave:
                self.fields[_ANSWER + finding.key] = forms.CharField(
                    label=Message("signoff.answer_label", "The effect of finding {place} on the result", place=place),
                    help_text=sentences(
                        finding.text,
                        Message("signoff.project_answer_help", "Your answer is signed, and printed with the finding.")
                        if of_project
                        else Message("signoff.answer_help", "Your answer is signed, and printed on the first page."),
                    ),
                    max_length=LONGEST_ANSWER,
                    widget=forms.Textarea({"rows": 2}),
                )
        widget = forms.PasswordInput({"autocomplete": "off"})
        self.fields["password"] = forms.CharField(
            label=Message("signoff.password", "Your password"), strip=False, widget=widget
        )
        if with_code:
            self.fields["code"] = code_field()

    def values(self) -> dict[str, Any]:
        """As the services take them."""
        data = dict(self.cleaned_data)
        answers = {name.removeprefix(_ANSWER): data.pop(name) for name in self.fields if name.startswith(_ANSWER)}
        return data | ({"answers": answers} if answers else {})


class SendBackForm(Form):
    comment = reason_field(Message("signoff.comment", "What the performer should look at"))


class DecisionForm(Form):
    findings = forms.RegexField(r"^[0-9]{1,18}(,[0-9]{1,18})*$", widget=forms.HiddenInput)
    decision = forms.ChoiceField(
        label=Message("signoff.decision", "Decision"),
        choices=[
            ("stands", Message("signoff.stands", "The report stands as it is")),
            ("revise", Message("signoff.revise", "Open a new revision, to replace the report")),
        ],
        widget=forms.RadioSelect,
    )
    reason = reason_field(Message("signoff.why", "Why, and the effect on the result"))


class PolicyForm(Form):
    second_factor_required = forms.BooleanField(
        label=Message("policy.factor_label", "Signing needs a second factor"),
        required=False,
        help_text=Message(
            "policy.factor_help", "Each signer then sets up an authenticator app on their account's page."
        ),
    )
    time_zone = forms.ChoiceField(
        label=Message("policy.zone_label", "Time zone of reports"),
        choices=lambda: [(name, name) for name in sorted(zoneinfo.available_timezones())],
        help_text=Message(
            "policy.zone_help",
            "It stays when the server moves. After a change here, a report that waits must be signed again.",
        ),
    )

"""What a reader may ask of a campaign's results, beside the evaluation that is stored."""

from collections.abc import Mapping
from typing import Any

from django.utils.translation import gettext_lazy as _

from campaigns.models import Evaluation
from campaigns.tables.methods import METHODS
from campaigns.workflow.inputs.base import Form
from campaigns.workflow.inputs.fields import PercentField, WholeField


class QuestionForm(Form):
    """It opens with the evaluation's own options, and is bound only once the address holds one of its fields."""

    at_cycles = WholeField(label=_("Life, cycles"), required=False)
    probability = PercentField(label=_("Failure probability, %"), required=False)
    confidence = PercentField(label=_("Confidence, %"), required=False)

    def __init__(self, query: Mapping[str, Any], evaluation: Evaluation) -> None:
        offered = [name for name in self.base_fields if name in METHODS[evaluation.method].options]
        own = {name: evaluation.options.get(name) for name in offered}
        super().__init__(query if any(name in query for name in offered) else None, initial=own)
        self.fields = {name: self.fields[name] for name in offered}

    def changes(self) -> dict[str, float]:
        return {name: new for name, new in self.cleaned_data.items() if new not in (None, self.initial[name])}

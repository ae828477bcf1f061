"""The lab's rates, for the pages whose figures rest on them."""

from typing import Any

from django import template

from analysis.planning import Rates
from analysis.wording import exact
from campaigns.workflow.services.rehearsals import lab_rates

register = template.Library()


@register.inclusion_tag("planning/rates.html", takes_context=True)
def lab_rates_line(context: template.RequestContext) -> dict[str, Any]:
    kept, request = lab_rates(), context.request
    hours = {name: exact(getattr(Rates(**kept), name)) for name in ("hours_per_day", "handling_hours")}
    return {**hours, "placeholders": not kept, "user": request.user, "here": request.path}

"""The route that a monitor polls. It needs no sign-in, so it names no address, version or error."""

from dataclasses import asdict

from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, JsonResponse
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from campaigns.server.health import health


@login_not_required
@require_safe
@never_cache
def show(request: HttpRequest) -> JsonResponse:
    found = health()
    return JsonResponse(asdict(found), status=503 if found.status == "down" else 200)

"""What the frame of every page shows."""

from functools import cache
from typing import Any

from django.conf import settings
from django.http import HttpRequest
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from analysis import __version__
from campaigns.web.pages.common import tablet_rig

NAVIGATION = (
    (_("Lab"), "home", ()),
    (_("Week"), "week", ("/week/",)),
    (_("Campaigns"), "campaigns", ("/campaigns/", "/projects/", "/runs/", "/rig-logs/")),
    (_("Planning"), "planning", ("/planning/",)),
    (_("Evaluate a file"), "import", ("/import/",)),
    (_("Parts"), "parts", ("/parts/",)),
    (_("Specimens"), "specimens", ("/specimens/", "/materials/", "/designs/")),
    (_("Rigs"), "rigs", ("/rigs/",)),
    (_("History"), "history", ("/history/",)),
)
"""Label, route, and the paths that belong to it."""

_address_of = cache(reverse)


def site(request: HttpRequest) -> dict[str, Any]:
    navigation = []
    for label, route, paths in NAVIGATION:
        url = _address_of(route)
        navigation.append((label, url, request.path == url or request.path.startswith(paths)))
    return {"navigation": navigation, "demo": settings.DEMO, "version": __version__, "tablet": tablet_rig(request)}

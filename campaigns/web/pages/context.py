"""What the frame of every page shows."""

from typing import Any

from django.conf import settings
from django.http import HttpRequest
from django.urls import reverse

from analysis import __version__

NAVIGATION = (
    ("Lab", "home", ()),
    ("Week", "week", ("/week/",)),
    ("Campaigns", "campaigns", ("/campaigns/", "/runs/", "/rig-logs/")),
    ("Planning", "planning", ("/planning/",)),
    ("Evaluate a file", "import", ("/import/",)),
    ("Parts", "parts", ("/parts/",)),
    ("Specimens", "specimens", ("/specimens/", "/materials/", "/designs/")),
    ("Rigs", "rigs", ("/rigs/",)),
    ("History", "history", ("/history/",)),
)
"""Label, route, and the paths that belong to it."""


def site(request: HttpRequest) -> dict[str, Any]:
    navigation = []
    for label, route, paths in NAVIGATION:
        url = reverse(route)
        navigation.append((label, url, request.path == url or request.path.startswith(paths)))
    return {"navigation": navigation, "demo": settings.DEMO, "version": __version__}

from django.urls import include, path
from drf_spectacular.views import SpectacularAPIView, SpectacularSwaggerSplitView
from rest_framework.routers import SimpleRouter

from campaigns.server.traffic.routes import heavy
from campaigns.web.api import campaigns, goods, lab, layouts, projects, run_events, runs, spectra, studies

router = SimpleRouter()
for prefix, records in {
    "campaigns": campaigns.Campaigns,
    "projects": projects.Projects,
    "goods": goods.Deliveries,
    "layouts": layouts.Layouts,
    "runs": runs.Runs,
    "run-events": run_events.RunEvents,
    "results": runs.Results,
    "attachments": runs.Attachments,
    "materials": lab.Materials,
    "designs": lab.Designs,
    "specimens": lab.Specimens,
    "rigs": lab.Rigs,
    "calibrations": lab.Calibrations,
    "load-checks": lab.LoadChecks,
    "spectra": spectra.Spectra,
    "studies": studies.Studies,
}.items():
    router.register(prefix, records, basename=f"api-{prefix}")

urlpatterns = [
    path("schema/", heavy()(SpectacularAPIView.as_view()), name="api-schema"),
    path(
        "docs/", SpectacularSwaggerSplitView.as_view(url_name="api-schema", template_name="api.html"), name="api-docs"
    ),
    *router.urls,
    *run_events.urlpatterns,
    path("", include("campaigns.web.api.certificate")),
    *(path("", include(f"campaigns.web.api.{area}")) for area in ("rig_logs", "watch", "backups", "week", "products")),
    *(
        path("", include(f"campaigns.web.api.{area}"))
        for area in ("analyse", "imports", "exports", "orders", "planning", "parts", "audit", "accounts", "report")
    ),
]

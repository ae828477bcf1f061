from django.urls import path

from campaigns.web.pages.audit import checks, timeline

urlpatterns = [
    path("history/", timeline.timeline, name="history"),
    path("history/events/<id:pk>/", timeline.event, name="event"),
    path("history/review/", checks.review, name="review"),
    path("history/verify/", checks.verify, name="verify"),
    path("history/replay/", checks.replay, name="replay"),
    path("campaigns/<id:pk>/history/", timeline.timeline, name="campaign-history"),
    path("campaigns/<id:pk>/history/<id:sequence>/", timeline.as_it_stood, name="campaign-as-it-stood"),
    path("campaigns/<id:pk>/history/review/", checks.review, name="campaign-review"),
    path("campaigns/<id:pk>/history/verify/", checks.verify, name="campaign-verify"),
    path("campaigns/<id:pk>/history/replay/", checks.replay, name="campaign-replay"),
]

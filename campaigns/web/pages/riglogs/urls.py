from django.urls import path

from campaigns.web.pages.riglogs import logs, setup

urlpatterns = [
    path("runs/<id:pk>/log/", logs.drop, name="run-log"),
    path("runs/<id:pk>/live/", logs.live, name="run-live"),
    path("rig-logs/<id:pk>/", logs.confirm, name="rig-log"),
    path("rig-logs/<id:pk>/columns/", logs.columns, name="rig-log-columns"),
    path("rigs/<id:pk>/logs/", setup.settings, name="rig-log-settings"),
    path("rigs/<id:pk>/logs/forget-columns/", setup.forget_columns, name="rig-forget-columns"),
    path("rigs/<id:pk>/logs/token/", setup.new_token, name="rig-token-new"),
    path("rig-tokens/<id:pk>/revoke/", setup.revoke_token, name="rig-token-revoke"),
]

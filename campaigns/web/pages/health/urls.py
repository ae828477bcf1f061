from django.urls import path

from campaigns.web.pages.health import views

urlpatterns = [path("health/", views.show, name="health")]

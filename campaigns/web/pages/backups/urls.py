from django.urls import path

from campaigns.web.pages.backups import views

urlpatterns = [path("backups/", views.show, name="backups"), path("backups/now/", views.now, name="backups-now")]

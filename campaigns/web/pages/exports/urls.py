from django.urls import path

from campaigns.web.pages.exports import views

urlpatterns = [
    path("campaigns/<id:pk>/export/", views.export, name="campaign-export"),
    path("campaigns/<id:pk>/export/<str:name>", views.download, name="campaign-download"),
]

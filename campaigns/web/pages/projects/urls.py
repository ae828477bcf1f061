from django.urls import path

from campaigns.web.pages.projects import goods, listing, overview, planning

urlpatterns = [
    path("projects/", listing.project_list, name="projects"),
    path("projects/new/", planning.choose_kind, name="project-kinds"),
    path("projects/new/<slug:kind>/", planning.new, name="project-new"),
    path("projects/gather/", planning.new_empty, name="project-new-empty"),
    path("projects/<id:pk>/change/", planning.change, name="project-change"),
    path("projects/<id:pk>/start/", planning.start, name="project-start"),
    path("projects/<id:pk>/add/", planning.add_campaign, name="project-add"),
    path("projects/<id:pk>/goods/", goods.show, name="project-goods"),
    path("projects/<id:pk>/goods/new/", goods.receive, name="goods-new"),
    path("campaigns/<id:pk>/goods/new/", goods.receive_for_campaign, name="campaign-goods-new"),
    path("goods/<id:pk>/change/", goods.change, name="goods-change"),
    path("campaigns/<id:pk>/copy/", planning.copy, name="campaign-copy"),
    path("campaigns/<id:pk>/take-out/", planning.take_out, name="campaign-take-out"),
    path("projects/<id:pk>/", overview.show, name="project"),
]

"""A campaign and a project have the same pages for their report, under routes that are named alike."""

from django.shortcuts import get_object_or_404
from django.urls import reverse

from campaigns.models import Project
from campaigns.web.pages.common import get_campaign
from campaigns.workflow.queries.signatures import Subject


def get_subject(kind: str, pk: int) -> Subject:
    return get_object_or_404(Project, pk=pk) if kind == "project" else get_campaign(pk)


def address(subject: Subject, page: str = "report", *arguments: int) -> str:
    return reverse(f"{subject._meta.model_name}-{page}", args=[subject.pk, *arguments])

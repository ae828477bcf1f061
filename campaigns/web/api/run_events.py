"""What happens to a run besides its start and its result, and the lab's words for fractures."""

from typing import Any

from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from analysis.messages import Message
from campaigns.models import FractureLists, Rig, Role, Run, RunEvent, Specimen
from campaigns.models.base import LARGEST
from campaigns.models.run_events import counter_offset
from campaigns.web.api import campaign_serializers as shapes
from campaigns.web.api.base import Id, Number, ReasonSerializer, Records, actor, valid
from campaigns.workflow.kinds import is_pitting
from campaigns.workflow.queries.spectra import CYCLES_OR_PASSES, cycles_of_passes
from campaigns.workflow.riglogs.confirming import inspect_flanks, log_crack, warnings_of_log
from campaigns.workflow.services import run_events as services
from campaigns.workflow.services.flank_rules import SHARES, flank_doubts
from campaigns.workflow.services.fractures import change_fracture_lists
from campaigns.workflow.services.reopening import reopen_run
from campaigns.workflow.services.retests import retest_run
from campaigns.workflow.services.run_corrections import cancel_run, correct_run, correct_run_event

_STAFF = [Role.OPERATOR, Role.MANAGER]


def _count(**options: Any) -> serializers.IntegerField:
    return serializers.IntegerField(min_value=0, max_value=int(LARGEST), required=False, **options)


def _share(of: str) -> Number:
    return Number(min_value=0, max_value=100, required=False, help_text=f"In a pitting test: the pitted share {of}.")


def _at() -> serializers.DateTimeField:
    return serializers.DateTimeField(required=False, help_text="Only if it was earlier than now.")


class CountSerializer(serializers.Serializer):
    cycles = _count(help_text="All of the test's cycles so far. Send this or `counter`.")
    counter = _count(help_text="What the rig's counter shows; the run's `counter_offset` is added.")
    passes = shapes.passes_field()
    reason = serializers.CharField(max_length=1000, required=False, allow_blank=True)
    at = _at()

    def validate(self, values: dict[str, Any]) -> dict[str, Any]:
        if not values.keys() & {"cycles", "counter", "passes"}:
            why = Message("request.count_missing", "Send the count so far.")
            raise serializers.ValidationError({"cycles": why}, why.code)
        return values


class PauseSerializer(CountSerializer):
    taken_off = serializers.BooleanField(default=False, help_text="The specimen leaves the rig, which is then free.")


class InspectionSerializer(CountSerializer):
    crack = serializers.BooleanField(default=False, help_text="Logs a failure since the last inspection.")
    runs_on = serializers.BooleanField(default=False, help_text="The crack is not yet a failure, so the test goes on.")
    tooth_pitting_percent = _share("of the worst tooth's flank")
    pitting_percent = _share("of all active flanks")
    tooth_broke = serializers.BooleanField(default=False, help_text="In a pitting test: it ends by a broken tooth.")


class ResumptionSerializer(serializers.Serializer):
    rig = Id(queryset=Rig.objects.all(), required=False, help_text="Only for another rig. Read the new `setting`.")
    counter_restarted = serializers.BooleanField(default=False)
    at = _at()


class RetestSerializer(serializers.Serializer):
    stress = Number(help_text="Above the level that it survived.")
    rig = Id(queryset=Rig.objects.all(), required=False)
    started_at = _at()


class RunCorrectionSerializer(ReasonSerializer):
    specimen = Id(queryset=Specimen.objects.all(), required=False)
    swap = serializers.BooleanField(default=False, help_text="The specimen is another test's, which gets this one's.")
    rig = Id(queryset=Rig.objects.all(), required=False)
    started_at = serializers.DateTimeField(required=False)


class RunEventCorrectionSerializer(ReasonSerializer):
    cycles = _count()
    counter_restarted = serializers.BooleanField(required=False)
    crack = serializers.BooleanField(required=False)
    tooth_pitting_percent = _share("of the worst tooth's flank")
    pitting_percent = _share("of all active flanks")
    at = serializers.DateTimeField(required=False)


class CountedRunSerializer(shapes.RunSerializer):
    doubts = serializers.ListField(child=serializers.CharField(), help_text="Why the count may be mistyped.")

    class Meta(shapes.RunSerializer.Meta):
        fields = (*shapes.RunSerializer.Meta.fields, "doubts")


def with_total(run: Run, values: dict[str, Any]) -> dict[str, Any]:
    """The values with `cycles` in place of `counter` or `passes`."""
    if (passes := values.pop("passes", None)) is not None:
        if values.get("cycles") is not None or "counter" in values:
            raise serializers.ValidationError({"passes": CYCLES_OR_PASSES}, CYCLES_OR_PASSES.code)
        values["cycles"] = cycles_of_passes(run.campaign, passes)
    if (shown := values.pop("counter", None)) is not None:
        if values.get("cycles") is not None:
            why = Message("request.counter_or_cycles", "Send either this or the cycles in all.")
            raise serializers.ValidationError({"counter": why}, why.code)
        values["cycles"] = shown + counter_offset(run)
    return values


class RunActions(Records):
    """The routes of a run between its start and its result. Each answers with the run as it is then."""

    @extend_schema(request=PauseSerializer, responses=CountedRunSerializer)
    @action(["POST"], detail=True, roles=[Role.OPERATOR])
    def pause(self, request: Request, pk: str) -> Response:
        """Stop at a count, and keep the test open."""
        run = self.get_object()
        values = with_total(run, valid(PauseSerializer, request.data))
        services.pause_run(actor=actor(request), run=run, **values)
        return self._counted()

    @extend_schema(request=ResumptionSerializer)
    @action(["POST"], detail=True, roles=[Role.OPERATOR])
    def resume(self, request: Request, pk: str) -> Response:
        """Go on after a pause. No value is needed for the same rig and counter."""
        services.resume_run(actor=actor(request), run=self.get_object(), **valid(ResumptionSerializer, request.data))
        return self.answer(self.get_object())

    @extend_schema(request=InspectionSerializer, responses=CountedRunSerializer)
    @action(["POST"], detail=True, roles=[Role.OPERATOR])
    def inspect(self, request: Request, pk: str) -> Response:
        """Record an inspection. A `crack` ends the test, with a life between this count and the last inspection's.

        A pitting test takes both pitted shares. It ends when one reaches the plan's, or at the run-out limit.
        """
        run = self.get_object()
        values = with_total(run, valid(InspectionSerializer, request.data))
        crack, runs_on = values.pop("crack"), values.pop("runs_on")
        if is_pitting(run.campaign) and crack:
            why = Message("request.crack_of_flanks", "Send the pitted shares, and tooth_broke for a broken tooth.")
            raise serializers.ValidationError({"crack": why}, why.code)
        tooth_broke = values.pop("tooth_broke")
        if tooth_broke or values.keys() & SHARES:
            inspect_flanks(actor=actor(request), run=run, tooth_broke=tooth_broke, **values)
        elif crack and not runs_on:
            log_crack(actor=actor(request), run=run, **values)
        else:
            services.inspect_run(actor=actor(request), run=run, crack=crack, **values)
        return self._counted()

    @extend_schema(request=ReasonSerializer)
    @action(["POST"], detail=True, roles=_STAFF)
    def cancel(self, request: Request, pk: str) -> Response:
        """Take back a start. The run is no test, and its specimen is free again. Read its `warnings`."""
        cancel_run(actor=actor(request), run=self.get_object(), **valid(ReasonSerializer, request.data))
        return self.answer(self.get_object())

    @extend_schema(request=ReasonSerializer)
    @action(["POST"], detail=True, roles=_STAFF)
    def reopen(self, request: Request, pk: str) -> Response:
        """Turn a suspension into a pause at its count. Its result no longer counts, and the next supersedes it."""
        reopen_run(actor=actor(request), run=self.get_object(), **valid(ReasonSerializer, request.data))
        return self.answer(self.get_object())

    @extend_schema(request=RunCorrectionSerializer)
    @action(["POST"], detail=True, roles=_STAFF)
    def correction(self, request: Request, pk: str) -> Response:
        """It was another specimen, rig or start time. What is not sent stays, and so does the load that was set."""
        correct_run(actor=actor(request), run=self.get_object(), **valid(RunCorrectionSerializer, request.data))
        return self.answer(self.get_object())

    @extend_schema(request=RetestSerializer, responses={201: shapes.RunSerializer})
    @action(["POST"], detail=True, roles=[Role.OPERATOR])
    def retest(self, request: Request, pk: str) -> Response:
        """Test this run-out again at a higher level. The answer is the new run, which enters no fit."""
        again = retest_run(actor=actor(request), run=self.get_object(), **valid(RetestSerializer, request.data))
        return self.answer(again, 201)

    def _counted(self) -> Response:
        run = self.get_object()
        last, result = run.events.last(), run.current_result()
        if result:
            run.doubts = [*result.warnings, *warnings_of_log(result)]
        else:
            run.doubts = [*services.count_doubts(run, last.cycles or 0, last.at), *flank_doubts(last)]
        return Response(CountedRunSerializer(run).data)


class RunEvents(Records):
    """Pauses, resumptions and inspections."""

    queryset = RunEvent.objects.order_by("pk")
    serializer_class = shapes.RunEventSerializer
    filterset_fields = ("campaign", "run")

    @extend_schema(request=RunEventCorrectionSerializer)
    @action(["POST"], detail=True, roles=_STAFF)
    def correction(self, request: Request, pk: str) -> Response:
        """Mend its count or time; any operator may while the test is open. Later counts and the result's stay."""
        event, values = self.get_object(), valid(RunEventCorrectionSerializer, request.data, partial=True)
        return self.answer(correct_run_event(actor=actor(request), event=event, **{"reason": "", **values}))


class FractureListsSerializer(serializers.Serializer):
    places = serializers.ListField(child=serializers.CharField())
    origins = serializers.ListField(child=serializers.CharField())
    modes = serializers.ListField(child=serializers.CharField())
    invalid_places = serializers.ListField(child=serializers.CharField(), help_text="A failure there gets a warning.")


class Fractures(APIView):
    @extend_schema(responses=FractureListsSerializer)
    def get(self, request: Request) -> Response:
        """The words that a result's `place`, `origin` and `mode` are chosen from."""
        return Response(FractureListsSerializer(FractureLists.current()).data)

    @extend_schema(request=FractureListsSerializer, responses=FractureListsSerializer)
    def patch(self, request: Request) -> Response:
        """Replace some of the lists. Earlier results keep their words."""
        change_fracture_lists(actor=actor(request), **valid(FractureListsSerializer, request.data, partial=True))
        return self.get(request)


urlpatterns = [path("fracture-lists/", Fractures.as_view(), name="api-fracture-lists")]

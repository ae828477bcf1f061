"""The shapes of campaigns, steps, runs, results and evaluations."""

from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from campaigns.models import Campaign, Job, Result, Rig, Run, RunEvent, Specimen
from campaigns.models.base import LARGEST
from campaigns.models.campaign import OUTCOMES
from campaigns.models.conditions import CONDITIONS
from campaigns.models.fractures import FRACTOGRAPHY
from campaigns.models.layouts import GIVEN_AT_FIRST, REPORT_FIELDS
from campaigns.models.rigs import Unit
from campaigns.models.run_events import counter_offset
from campaigns.web.api.base import Id, Number, RecordSerializer
from campaigns.workflow.kinds import IMPORTED, KINDS
from campaigns.workflow.queries.flanks import next_inspection
from campaigns.workflow.queries.off_advice import off_advice
from campaigns.workflow.queries.steps import CHECKLIST
from campaigns.workflow.rules import advice_for_programs
from campaigns.workflow.services.campaigns import AMENDABLE, FIXED_AT_START
from campaigns.workflow.services.plans import plan_fields

_FRACTURE = ("intact_cycles", "breaking_load", *FRACTOGRAPHY)


def _texts(**options: Any) -> serializers.ListField:
    return serializers.ListField(child=serializers.CharField(), **options)


def passes_field() -> Number:
    return Number(min_value=0, required=False, help_text="Under a spectrum, in place of `cycles`: its passes in all.")


def _plan_help() -> str:
    kinds = "\n".join(f"- `{kind.name}`: {', '.join(plan_fields(kind))}" for kind in KINDS.values())
    return f"The procedure's settings, by the campaign's kind:\n{kinds}"


class _UnitField(serializers.CharField):
    """It takes a rig's own code too, which is Nm for N·m."""

    def __init__(self) -> None:
        super().__init__(required=False, max_length=16, help_text="Of a component's levels. Default: its rig's.")

    def to_internal_value(self, data: Any) -> str:
        unit = super().to_internal_value(data)
        return Unit(unit).label if unit in Unit.values else unit


class CampaignSerializer(RecordSerializer):
    kind = serializers.ChoiceField([*KINDS, IMPORTED])
    plan = serializers.DictField(help_text=_plan_help())
    procedure_settings = serializers.DictField()

    class Meta:
        model = Campaign
        fields = (
            *("id", "code", "kind", "status", "revision", *AMENDABLE, *FIXED_AT_START, "measure", "seed", "rules"),
            *("procedure_settings", "tests_done", "tests_planned", "created_at", "started_at", "ended_at"),
            *("project", "variant", *REPORT_FIELDS),
        )


class NewCampaignSerializer(RecordSerializer):
    kind = serializers.ChoiceField(list(KINDS))
    plan = serializers.DictField(help_text=_plan_help())
    unit = _UnitField()

    class Meta:
        model = Campaign
        fields = ("code", "kind", *AMENDABLE, *FIXED_AT_START, "seed", "project", "variant", *GIVEN_AT_FIRST)
        extra_kwargs = {"seed": {"required": False}}


class PlanChangeSerializer(RecordSerializer):
    plan = serializers.DictField(help_text="The whole plan, which replaces the old one.")
    unit = _UnitField()
    reason = serializers.CharField(max_length=1000, help_text="Required once the campaign has started.")

    class Meta:
        model = Campaign
        fields = (*AMENDABLE, *FIXED_AT_START, "project", "variant", *REPORT_FIELDS, "reason")


class SettingSerializer(serializers.Serializer):
    name = serializers.CharField()
    value = serializers.FloatField(help_text="In the rig's unit, on its resolution.")
    unit = serializers.CharField()
    resolution = serializers.FloatField()
    stress = serializers.FloatField(help_text="The level that this value gives.")
    peak = serializers.FloatField()
    mean = serializers.FloatField(allow_null=True)
    amplitude = serializers.FloatField(allow_null=True)
    maximum = serializers.FloatField(allow_null=True)
    minimum = serializers.FloatField(allow_null=True)


class BlockSerializer(serializers.Serializer):
    share = serializers.FloatField(help_text="Of the peak.")
    cycles = serializers.FloatField(help_text="In one pass.")
    setting = SettingSerializer()


class StepSerializer(serializers.Serializer):
    status = serializers.ChoiceField(["test", "wait", "complete"], source="advice.status")
    stress = serializers.FloatField(allow_null=True)
    reason = serializers.CharField(source="advice.reason")
    specimen = serializers.IntegerField(source="specimen.pk", allow_null=True)
    specimen_code = serializers.CharField(source="specimen.code", allow_null=True)
    rig = serializers.IntegerField(source="rig.pk", allow_null=True)
    setting = SettingSerializer(allow_null=True)
    blocks = BlockSerializer(many=True, source="programme.blocks", allow_null=True, help_text="Under a spectrum.")
    warnings = _texts()
    blockers = _texts(help_text="Why the run cannot start.")
    needs_preparation = serializers.BooleanField(help_text="The gear checklist must be confirmed first.")
    open_runs = Id(many=True, read_only=True)
    survived = serializers.FloatField(allow_null=True, help_text="In a step test: the specimen's level before this.")


class StepQuerySerializer(serializers.Serializer):
    specimen = Id(queryset=Specimen.objects.all(), required=False, help_text="In place of the suggested one.")
    rig = Id(queryset=Rig.objects.all(), required=False, help_text="In place of the suggested one.")
    station = serializers.IntegerField(
        min_value=1, required=False, help_text="Of that rig. Default: its first free one."
    )


class StaleAdviceSerializer(serializers.Serializer):
    detail = serializers.CharField()
    code = serializers.CharField(required=False)
    next_step = StepSerializer(required=False, help_text="Given where the advice is the cause.")


class PreparationSerializer(serializers.Serializer):
    rig = Id(queryset=Rig.objects.all())
    items = serializers.ListField(child=serializers.ChoiceField(list(CHECKLIST.items())), help_text="All of them.")


class NewRunSerializer(serializers.Serializer):
    specimen = Id(queryset=Specimen.objects.all(), allow_null=True)
    rig = Id(queryset=Rig.objects.all(), allow_null=True)
    stress = Number(allow_null=True, default=None, help_text="Null only in a static series.")
    station = serializers.IntegerField(min_value=1, required=False, help_text="Default: the rig's first free one.")
    deviation_reason = serializers.CharField(max_length=1000, allow_blank=True, required=False)
    started_at = serializers.DateTimeField(required=False, help_text="Only for a test that is running already.")


class ResultSerializer(RecordSerializer):
    warnings = _texts()

    class Meta:
        model = Result
        fields = (
            *("id", "campaign", "run", "outcome", "entered_outcome", "stress", "measured_stress", "cycles"),
            *("broken_notch", "pitting_percent", "tooth_pitting_percent", "spalling", "reason", "note", "warnings"),
            *("supersedes", "correction_reason", "imported", "ended_at", "recorded_by", "recorded_at"),
            *(*_FRACTURE, "survived_stress", *CONDITIONS),
        )


class EntrySerializer(RecordSerializer):
    outcome = serializers.ChoiceField(OUTCOMES)
    counter = serializers.IntegerField(
        min_value=0,
        max_value=int(LARGEST),
        required=False,
        help_text="In place of `cycles`, which is the total: what a counter shows that has restarted.",
    )
    passes = passes_field()

    class Meta:
        model = Result
        fields: tuple[str, ...] = (
            *("outcome", "cycles", "stress", "measured_stress", "broken_notch", "pitting_percent"),
            *("tooth_pitting_percent", "spalling", "reason", "note", "ended_at", "counter", *_FRACTURE, *CONDITIONS),
            "passes",
        )


class CorrectionSerializer(EntrySerializer):
    correction_reason = serializers.CharField(max_length=1000)

    class Meta(EntrySerializer.Meta):
        fields = (*EntrySerializer.Meta.fields, "correction_reason")


class FractureSerializer(RecordSerializer):
    reason = serializers.CharField(max_length=1000, required=False, help_text="Only to change what is stated.")

    class Meta:
        model = Result
        fields = (*FRACTOGRAPHY, "reason")


class RunEventSerializer(RecordSerializer):
    class Meta:
        model = RunEvent
        fields = (
            *("id", "run", "kind", "cycles", "counter_restarted", "crack", "reason", "rig", "calibration", "at"),
            *("recorded_by", "recorded_at", "tooth_pitting_percent", "pitting_percent"),
        )


class _AdviceField(serializers.DictField):
    def to_representation(self, value: Any) -> Any:
        return advice_for_programs(value)


class RunSerializer(RecordSerializer):
    dimensions = serializers.DictField(child=serializers.FloatField(), help_text="As measured, in mm.")
    events = RunEventSerializer(many=True)
    counter_offset = serializers.SerializerMethodField(help_text="The cycles from before the counter restarted.")
    next_inspection = serializers.SerializerMethodField(help_text="In an open pitting test: its planned count in all.")
    setting = SettingSerializer(allow_null=True)
    advice = _AdviceField(allow_null=True)
    warnings = _texts()
    result = serializers.SerializerMethodField()

    class Meta:
        model = Run
        fields: tuple[str, ...] = (
            *("id", "campaign", "number", "specimen", "specimen_code", "notches", "rig", "station", "calibration"),
            *("stress", "setting", "advice", "deviation_reason", "warnings", "is_open", "started_by", "started_at"),
            *("result", "dimensions", "retested", "paused", "cancel_reason", "counter_offset", "events"),
            "next_inspection",
        )

    def to_representation(self, instance: Run) -> dict[str, Any]:
        data = super().to_representation(instance)
        alone = self.root is self  # In a list it would take queries for each run.
        told = off_advice(instance) if alone and not self.context.get("just_started") else ""
        return {**data, "warnings": [*data["warnings"], told]} if told else data

    def get_next_inspection(self, run: Run) -> int | None:
        return due.cycles if (due := next_inspection(run)) else None

    def get_counter_offset(self, run: Run) -> int:
        return counter_offset(run)

    @extend_schema_field(ResultSerializer(allow_null=True))
    def get_result(self, run: Run) -> Any:
        latest = max(run.results.all(), key=lambda result: result.pk, default=None)
        return None if run.is_open or not latest else ResultSerializer(latest).data


class EvaluationSerializer(serializers.Serializer):
    status = serializers.ChoiceField(["none", *Job.Status.values], help_text="`done` when it covers every result.")
    outdated = serializers.BooleanField(source="is_outdated", help_text="The figures are from before the last change.")
    error = serializers.CharField()
    results_used = serializers.IntegerField(help_text="How many results it covers, invalid ones included.")
    method = serializers.CharField(source="shown.method", allow_null=True)
    options = serializers.DictField(source="shown.options", allow_null=True)
    software_version = serializers.CharField(source="shown.software_version", allow_null=True)
    finished_at = serializers.DateTimeField(source="shown.finished_at", allow_null=True)
    headline = serializers.CharField(source="shown.headline", allow_null=True)
    numbers = serializers.DictField(source="shown.numbers", allow_null=True, help_text="As `runout analyse --json`.")
    notes = serializers.SerializerMethodField(help_text="Caveats from the record, such as departures from advice.")
    rules = serializers.IntegerField(
        source="shown.rules", allow_null=True, help_text="1 is release 1.0.0, 2 any later."
    )
    known_faults = serializers.SerializerMethodField(help_text="What is wrong with superseded rules on this data.")

    def get_known_faults(self, _: Any) -> list[str]:
        return self.context["known_faults"]

    def get_notes(self, _: Any) -> list[str]:
        return self.context["notes"]

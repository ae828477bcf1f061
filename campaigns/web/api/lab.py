"""Materials, designs, specimens and rigs."""

from functools import cached_property
from typing import Any

import django_filters
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from campaigns.models import Calibration, Design, LoadCheck, Material, Rig, Role, Specimen
from campaigns.models.specimens import DIMENSIONS
from campaigns.web import filters
from campaigns.web.api.base import Id, LongList, ReasonSerializer, Records, RecordSerializer, actor, valid
from campaigns.web.api.runs import AttachmentSerializer, UploadSerializer
from campaigns.workflow.queries.freshness import doubted_specimens, not_fresh
from campaigns.workflow.sections import off_tolerance
from campaigns.workflow.services import rigs, specimens
from campaigns.workflow.services.attachments import add_attachment


class MaterialSerializer(RecordSerializer):
    properties = serializers.DictField(
        child=serializers.CharField(), required=False, help_text='By name, such as `{"Hardness": "58 HRC"}`.'
    )

    class Meta:
        model = Material
        fields = ("id", *specimens.MATERIAL_FIELDS)


class CertificateSerializer(UploadSerializer):
    batch = serializers.CharField(max_length=100, required=False, allow_blank=True, help_text="If it is for one alone.")


class DesignSerializer(RecordSerializer):
    class Meta:
        model = Design
        fields = ("id", *specimens.DESIGN_FIELDS)


class SpecimenSerializer(RecordSerializer):
    warnings = serializers.SerializerMethodField(
        help_text="Measured values outside the design's tolerance, and a start that may have loaded it."
    )

    class Meta:
        model = Specimen
        fields = (
            *("id", "code", "design", "material", "batch", "pinion", "wheel", "note", "state", "scrap_reason"),
            *(*DIMENSIONS, "warnings"),
        )
        read_only_fields = ("code", "state", "scrap_reason")

    def get_warnings(self, specimen: Specimen) -> list[str]:
        used = [not_fresh(specimen)] if specimen.pk in self._doubted else []
        return [*off_tolerance(specimen.design, specimen.dimensions), *used]

    @cached_property
    def _doubted(self) -> set[int]:
        """Once for a whole list."""
        return doubted_specimens(Specimen.objects.filter(state=Specimen.State.AVAILABLE))


class BatchSerializer(serializers.Serializer):
    design = Id(queryset=Design.objects.all())
    material = Id(queryset=Material.objects.all())
    codes = LongList(child=serializers.CharField(max_length=60), min_length=1, max_length=specimens.LARGEST_BATCH)
    batch = serializers.CharField(max_length=100, required=False, allow_blank=True)


class RegisteredBatchSerializer(serializers.Serializer):
    results = SpecimenSerializer(many=True)


class RigSerializer(RecordSerializer):
    class Meta:
        model = Rig
        fields = ("id", *rigs.RIG_FIELDS, "status")
        read_only_fields = ("status",)


class RigStatusSerializer(ReasonSerializer):
    status = serializers.ChoiceField(Rig.Status.choices)


class CalibrationSerializer(RecordSerializer):
    withdrawal_reason = serializers.CharField(source="withdrawal.reason", read_only=True, allow_null=True)

    class Meta:
        model = Calibration
        fields = (
            *("id", "rig", "calibrated_on", "due_on", "certificate", "note", "recorded_by"),
            *("uncertainty_percent", "out_of_tolerance", "withdrawal_reason"),
        )
        read_only_fields = ("recorded_by",)


class LoadCheckSerializer(RecordSerializer):
    class Meta:
        model = LoadCheck
        fields = ("id", "rig", "set_load", "measured_load", "passed", "note", "checked_at", "recorded_by")
        read_only_fields = ("passed", "checked_at", "recorded_by")


def with_reason(serializer: Any) -> type[serializers.Serializer]:
    """The same fields and a reason, for a change."""
    meta = type("Meta", (serializer.Meta,), {"fields": (*serializer.Meta.fields, "reason")})
    name = serializer.__name__.replace("Serializer", "ChangeSerializer")
    return type(name, (ReasonSerializer, serializer), {"Meta": meta})


class Register(Records):
    """Records that a manager registers, and changes with a reason."""

    register: Any
    change: Any

    def create(self, request: Request) -> Response:
        return self.answer(self.register(actor=actor(request), **valid(self.get_serializer_class(), request.data)), 201)

    def partial_update(self, request: Request, pk: str) -> Response:
        record = self.get_object()
        values = valid(with_reason(self.serializer_class), request.data, instance=record, partial=True)
        values.setdefault("reason", "")
        return self.answer(self.change(actor=actor(request), **{record._meta.model_name: record}, **values))


def _changeable(serializer: type[RecordSerializer]) -> Any:
    description = "Change some fields. `reason` is required."
    return extend_schema_view(partial_update=extend_schema(request=with_reason(serializer), description=description))


@_changeable(MaterialSerializer)
class Materials(Register):
    """The materials that specimens are made of."""

    queryset = Material.objects.order_by("pk")
    serializer_class = MaterialSerializer
    filterset_class = filters.MaterialFilter
    register, change = staticmethod(specimens.register_material), staticmethod(specimens.change_material)

    @extend_schema(request=CertificateSerializer, responses={201: AttachmentSerializer})
    @action(["POST"], detail=True, roles=[Role.OPERATOR, Role.MANAGER], parser_classes=[MultiPartParser])
    def attachments(self, request: Request, pk: str) -> Response:
        """Attach a certificate."""
        values = {"material": self.get_object(), **valid(CertificateSerializer, request.data)}
        return Response(AttachmentSerializer(add_attachment(actor=actor(request), **values)).data, status=201)


@_changeable(DesignSerializer)
class Designs(Register):
    """Specimen designs. Each turns a stress into a rig setting."""

    queryset = Design.objects.order_by("pk")
    serializer_class = DesignSerializer
    filterset_class = filters.DesignFilter
    register, change = staticmethod(specimens.register_design), staticmethod(specimens.change_design)


class SpecimenFilter(filters.SpecimenFilter):
    code = django_filters.CharFilter()


@_changeable(SpecimenSerializer)
class Specimens(Register):
    """Specimens, each with a permanent code. An operator may change the measured dimensions too."""

    queryset = Specimen.objects.select_related("design").order_by("pk")
    serializer_class = SpecimenSerializer
    filterset_class = SpecimenFilter
    change = staticmethod(specimens.change_specimen)

    def check_permissions(self, request: Request) -> None:
        if self.action == "partial_update":
            self.roles = (Role.MANAGER, Role.OPERATOR)  # The service keeps all but the dimensions to managers.
        super().check_permissions(request)

    @extend_schema(request=BatchSerializer, responses={201: RegisteredBatchSerializer})
    def create(self, request: Request) -> Response:
        """Register a batch: all of its specimens, or none."""
        batch = specimens.register_specimens(actor=actor(request), **valid(BatchSerializer, request.data))
        return Response(RegisteredBatchSerializer({"results": batch}).data, status=201)

    @extend_schema(request=ReasonSerializer)
    @action(["POST"], detail=True, roles=[Role.MANAGER, Role.OPERATOR])
    def scrap(self, request: Request, pk: str) -> Response:
        """Take an untested specimen out of stock."""
        specimen = self.get_object()
        values = valid(ReasonSerializer, request.data)
        return self.answer(specimens.scrap_specimen(actor=actor(request), specimen=specimen, **values))


@_changeable(RigSerializer)
class Rigs(Register):
    """Test rigs."""

    queryset = Rig.objects.order_by("pk")
    serializer_class = RigSerializer
    filterset_class = filters.RigFilter
    register, change = staticmethod(rigs.register_rig), staticmethod(rigs.change_rig)

    @extend_schema(request=RigStatusSerializer)
    @action(["POST"], detail=True, roles=[Role.MANAGER, Role.OPERATOR])
    def status(self, request: Request, pk: str) -> Response:
        """An operator may take a rig out of service; anything else is for a manager."""
        rig = self.get_object()
        return self.answer(
            rigs.set_rig_status(actor=actor(request), rig=rig, **valid(RigStatusSerializer, request.data))
        )


class Calibrations(Records):
    """A rig's calibrations. Their dates say which is in force, not the order of entry."""

    queryset = Calibration.objects.select_related("withdrawal").order_by("pk")
    serializer_class = CalibrationSerializer
    filterset_fields = ("rig",)

    def create(self, request: Request) -> Response:
        values = valid(CalibrationSerializer, request.data)
        return self.answer(rigs.record_calibration(actor=actor(request), **values), 201)

    @extend_schema(request=ReasonSerializer)
    @action(["POST"], detail=True)
    def withdraw(self, request: Request, pk: str) -> Response:
        """Withdraw a wrong entry. It stays on record, and counts as never having been in force."""
        calibration, values = self.get_object(), valid(ReasonSerializer, request.data)
        return self.answer(rigs.withdraw_calibration(actor=actor(request), calibration=calibration, **values))

    @extend_schema(request=UploadSerializer, responses={201: AttachmentSerializer})
    @action(["POST"], detail=True, roles=[Role.OPERATOR, Role.MANAGER], parser_classes=[MultiPartParser])
    def attachments(self, request: Request, pk: str) -> Response:
        """Attach a certificate."""
        values = {"calibration": self.get_object(), **valid(UploadSerializer, request.data)}
        return Response(AttachmentSerializer(add_attachment(actor=actor(request), **values)).data, status=201)


class LoadChecks(Records):
    """Checks of a rig's load. A failed one blocks the rig until one passes."""

    queryset = LoadCheck.objects.order_by("pk")
    serializer_class = LoadCheckSerializer
    filterset_fields = ("rig",)
    roles = (Role.MANAGER, Role.OPERATOR)

    def create(self, request: Request) -> Response:
        return self.answer(
            rigs.record_load_check(actor=actor(request), **valid(LoadCheckSerializer, request.data)), 201
        )

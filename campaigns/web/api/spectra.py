"""Load spectra."""

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from campaigns.models import Spectrum
from campaigns.server.traffic.routes import heavy
from campaigns.web.api.base import ReasonSerializer, Records, RecordSerializer, actor, valid
from campaigns.web.api.parsing import ShallowJSONParser
from campaigns.web.forms.spectra import UNITS
from campaigns.workflow.spectra.records import SOURCES, register_spectrum, withdraw_spectrum


def _text(help_text: str) -> serializers.CharField:
    return serializers.CharField(max_length=500, required=False, help_text=help_text)


class SpectrumSerializer(RecordSerializer):
    blocks = serializers.DictField(
        help_text="`amplitudes` and `means` as shares of the peak, `counts`, and as measured the `peak` and its `unit`."
    )

    class Meta:
        model = Spectrum
        fields = ("id", "name", "blocks", "reading", "attachment", "withdrawal_reason")


class NewSpectrumSerializer(serializers.Serializer):
    name = serializers.CharField(max_length=100)
    file = serializers.FileField(help_text="A history may have 200 MB.")
    source = serializers.ChoiceField(list(SOURCES), default="blocks", help_text="What the file holds.")  # type: ignore[assignment]
    unit = serializers.ChoiceField(UNITS, required=False, help_text="Where the file does not say.")
    repeats = serializers.BooleanField(default=False, help_text="The history repeats, so its residue closes.")
    classes = serializers.IntegerField(required=False, help_text="Of a history's amplitudes. Default: 64.")
    load_column = _text("Of a history: a letter or a title.")
    level_column = _text("Of blocks: the amplitudes or ranges.")
    block_count_column = _text("Of blocks: the counts.")
    mean_column = _text("Of blocks: the means, or `none`.")
    sheet = _text("Of a workbook.")
    skip_rows = _text("Such as 7,12-15.")
    decimal = _text("`point` or `comma`.")


class Spectra(Records):
    """From a table of blocks, or counted from a measured history. A Gassner campaign's plan names one."""

    queryset = Spectrum.objects.order_by("pk")
    serializer_class = SpectrumSerializer
    filterset_fields = ("name",)
    parser_classes = (MultiPartParser, ShallowJSONParser)

    @heavy(when="sent")
    @extend_schema(request={"multipart/form-data": NewSpectrumSerializer}, responses={201: SpectrumSerializer})
    def create(self, request: Request) -> Response:
        """Read or count the file, and keep both."""
        return self.answer(register_spectrum(actor=actor(request), **valid(NewSpectrumSerializer, request.data)), 201)

    @extend_schema(request=ReasonSerializer)
    @action(["POST"], detail=True)
    def withdraw(self, request: Request, pk: str) -> Response:
        """It is never offered again. What has it keeps it."""
        spectrum, values = self.get_object(), valid(ReasonSerializer, request.data)
        return self.answer(withdraw_spectrum(actor=actor(request), spectrum=spectrum, **values))

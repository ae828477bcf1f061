"""Fields that read numbers as people write them, and never guess at an ambiguous one."""

import re
from datetime import UTC, datetime
from decimal import Decimal
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator
from django.db import models
from django.utils import timezone
from django.utils.safestring import SafeString

from analysis import InputError
from analysis.errors import ShareError
from analysis.messages import Capitalized, Message, Number, decimal_mark, translate
from analysis.wording import exact
from campaigns.models.base import LARGEST
from campaigns.tables.numbers import one_way_digits, parse_typed, readings, scaled


def _as_shown(value: float) -> str:
    return translate(Number(one_way_digits(value)))


class NumberField(forms.Field):
    """`small` says that the value is always under 1000, which settles 1.945 and 1,945."""

    whole = False

    def __init__(self, *, small: bool = False, **options: Any) -> None:
        self.small = small
        super().__init__(**options)

    def widget_attrs(self, widget: forms.Widget) -> dict[str, Any]:
        return {"inputmode": "decimal", "autocomplete": "off", "class": "number"}

    def prepare_value(self, value: Any) -> Any:
        if not isinstance(value, int | float):
            return value
        if self.whole:
            return exact(value).replace("\N{NO-BREAK SPACE}", " ")
        return one_way_digits(value) if self.widget.is_hidden else _as_shown(value)

    def to_python(self, value: Any) -> Any:
        return self.read(str(value)) if value is not None and str(value).strip() else None

    def read(self, text: str) -> Any:
        both = readings(text)
        if self.small and both.ambiguous:
            return min(both.point or 0, both.comma or 0, key=abs)
        try:
            number = parse_typed(text, whole=self.whole)
        except InputError as error:
            raise ValidationError(str(error)) from error
        if abs(number) > LARGEST:
            raise ValidationError(Message("field.too_large", "This number is too large."))
        return round(number) if self.whole else number


class WholeField(NumberField):
    whole = True


class PercentField(NumberField):
    """Typed in per cent, held as a share."""

    def __init__(self, **options: Any) -> None:
        super().__init__(small=True, **options)

    def prepare_value(self, value: Any) -> Any:
        return super().prepare_value(scaled(value, 100) if isinstance(value, int | float) else value)

    def read(self, text: str) -> float:
        typed = super().read(text.strip().removeprefix("±").removesuffix("%"))
        if typed < 0:
            raise ValidationError(Message("field.negative_percent", "This percentage cannot be negative."))
        return float(Decimal(repr(typed)) / 100)

    @staticmethod
    def reworded(error: InputError) -> str:
        """A calculation's refusal speaks of shares, which this field does not take."""
        if not isinstance(error, ShareError):
            return str(error)
        return Message(
            "field.percent_range", "Enter a percentage above 0 and under {most}.", most=exact(100 * error.most)
        )


class NumberListField(NumberField):
    """Numbers apart by semicolons; failing those, by slashes, commas or spaces."""

    def __init__(self, *, whole: bool = False, **options: Any) -> None:
        self.whole = whole
        super().__init__(**options)

    def widget_attrs(self, widget: forms.Widget) -> dict[str, Any]:
        return {"autocomplete": "off"}

    def prepare_value(self, value: Any) -> Any:
        return "; ".join(map(_as_shown, value)) if isinstance(value, list | tuple) else value

    def to_python(self, value: Any) -> Any:
        return [self.read(item) for item in self._items(str(value or "").strip()) if item.strip()] or None

    def _items(self, text: str) -> list[str]:
        """Spaces and bare commas also stand within numbers. The no-break space that pages print parts nothing."""
        if separator := next((s for s in (r"[;\n]", "/", r",\s") if re.search(s, text)), None):
            return re.split(separator, text)
        items = re.split(r"[ \t]+", text)
        if len(items) == 1 and decimal_mark() != "," and (text.count(",") > 1 or self.whole):
            items = text.split(",")
        if len(items) == 1:
            return items
        padded = any(re.match(r"0\d\d", item) for item in items)
        as_one = readings(text).any is not None
        if padded and as_one and len(items) <= 3:
            return [text]
        # No level is 300 350 400, but a count of cycles may be.
        if padded or (as_one and (self.whole or len(items[0].lstrip("+-−")) < 3)):
            raise ValidationError(
                Message(
                    "field.one_or_several",
                    "This could be one number or several. Put semicolons between numbers, and no spaces within one.",
                )
            )
        return items


class DateField(forms.DateField):
    widget = forms.DateInput(format="%Y-%m-%d", attrs={"type": "date"})

    def __init__(self, **options: Any) -> None:
        super().__init__(input_formats=["%Y-%m-%d", "%d.%m.%Y"], **options)


def _both_times(text: str) -> list[datetime]:
    """The two moments that a time in autumn's repeated hour can mean; nothing for any other text."""
    try:
        wall = datetime.fromisoformat(text).replace(tzinfo=timezone.get_current_timezone())
        first, second = wall.replace(fold=0), wall.replace(fold=1)
        return [first, second] if first.astimezone(UTC) < second.astimezone(UTC) else []
    except (ValueError, OverflowError):
        return []


class TimeInput(forms.DateTimeInput):
    """For a time that came twice, it adds the choice between the two. Its value then ends in the offset from UTC."""

    input_type = "datetime-local"

    def value_from_datadict(self, data: Any, files: Any, name: str) -> Any:
        text = data.get(name)
        chosen = [time for time in _both_times(text or "") if f"{time:%z}" == data.get(f"{name}_offset")]
        return chosen[0].isoformat() if chosen else text

    def render(self, name: str, value: Any, attrs: Any = None, renderer: Any = None) -> SafeString:
        if not (times := _both_times(value or "")):
            return super().render(name, value, attrs, renderer)
        first, second = (f"{time:%H:%M %Z}" for time in times)
        labels = (
            Message("field.before_clock_change", "{time}, before the clocks went back", time=first),
            Message("field.after_clock_change", "{time}, after the clocks went back", time=second),
        )
        choices = [(f"{time:%z}", label) for time, label in zip(times, labels, strict=True)]
        which = forms.RadioSelect(choices=choices).render(f"{name}_offset", f"{datetime.fromisoformat(value):%z}")
        return super().render(name, f"{times[0]:%Y-%m-%dT%H:%M}", attrs, renderer) + which


class TimeField(forms.DateTimeField):
    """A date and time in the lab's zone, which the label names."""

    widget = TimeInput

    def __init__(self, *, label: str, **options: Any) -> None:
        zone = timezone.get_default_timezone_name()
        super().__init__(label=Message("field.in_zone", "{label} ({zone} time)", label=label, zone=zone), **options)

    def prepare_value(self, value: Any) -> Any:
        if not isinstance(value, datetime):
            return value
        local = timezone.localtime(value)
        wall = f"{local:%Y-%m-%dT%H:%M}"
        return local.isoformat(timespec="minutes") if _both_times(wall) else wall

    def to_python(self, value: Any) -> datetime | None:
        try:
            moment = super().to_python(value)
            return moment and moment.astimezone(UTC)  # Python compares two times of one zone by the wall clock.
        except OverflowError:
            raise ValidationError(self.error_messages["invalid"]) from None
        except ValidationError as error:
            if error.code != "ambiguous_timezone":
                raise
            if _both_times(value):
                raise ValidationError(
                    Message("field.repeated_time", "This time came twice that night. Choose which one it was.")
                ) from None
            raise ValidationError(
                Message("field.skipped_time", "There was no such time: the clocks went forward over it.")
            ) from None


def field_for(model: type[models.Model], name: str, **options: Any) -> forms.Field:
    """A form field with the label, help and default of a model's field."""
    source: Any = model._meta.get_field(name)
    options.setdefault("label", Capitalized(source.verbose_name))
    if isinstance(source, models.FloatField | models.IntegerField):
        small = any(isinstance(v, MaxValueValidator) and v.limit_value < 1000 for v in source.validators)
        options = {
            "help_text": source.help_text,
            "required": not source.blank,
            "initial": source.get_default() if source.has_default() else None,
            "small": small,
            **options,
        }
        return (NumberField if isinstance(source, models.FloatField) else WholeField)(**options)
    if isinstance(source, models.DateField):
        options["form_class"] = DateField
    if isinstance(source, models.ForeignKey):
        options.setdefault(
            "empty_label",
            Message("field.none", "None")
            if source.blank and not options.get("required")
            else Message("field.choose", "Choose…"),
        )
    elif source.choices and (source.blank or not source.has_default()):
        options.setdefault(
            "choices",
            [
                ("", Message("field.not_given", "Not given") if source.blank else Message("field.choose", "Choose…")),
                *source.choices,
            ],
        )
    return source.formfield(**options)


def reason_field(label: str = Message("form.reason", "Reason"), **options: Any) -> forms.CharField:
    options.setdefault("help_text", Message("field.reason_hint", "It goes into the history, with your name."))
    return forms.CharField(label=label, max_length=1000, **options)

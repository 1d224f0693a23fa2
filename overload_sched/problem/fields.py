"""Validated field types, and pydantic's complaints turned into errors that name the place and the cure."""

import dataclasses
import functools
import inspect
import numbers
from collections.abc import Callable, Mapping, Sequence
from typing import Annotated, Any, TypeVar, dataclass_transform

import pydantic
from pydantic import PlainValidator, ValidationError, WithJsonSchema

from overload_sched.errors import InputError, Location, did_you_mean, quoted
from overload_sched.problem import limits

T = TypeVar("T")


def whole(value: object, low: int = 0, high: int = limits.MAGNITUDE) -> int:
    """The value as an int. 2.0 and NumPy's integers pass; text, truth values and fractions do not."""
    if type(value) is not int:
        if isinstance(value, bool) or not isinstance(value, numbers.Real) or value % 1 != 0:
            raise InputError(f"must be a whole number, not {spelled(value)}")
        value = int(value)  # type: ignore[call-overload]
    assert isinstance(value, int)
    if value < low:
        raise InputError(f"must be at least {low:,}, not {quoted(value)}")
    if value > high:
        raise InputError(f"{quoted(value)} is past the limit of {high:,}")
    return value


def spelled(value: object) -> str:
    """A value in the words of a JSON file."""
    if value is None or isinstance(value, bool):
        return {None: "null", True: "true", False: "false"}[value]
    if isinstance(value, Mapping):
        return "an object"
    return "a list" if isinstance(value, list | tuple) else quoted(value)


def _name(value: object) -> str:
    if not isinstance(value, str):
        raise InputError(f"must be text in quotes, not {spelled(value)}")
    if not value.strip():
        raise InputError("must not be empty")
    return _text(value)


def _text(value: object) -> str:
    if not isinstance(value, str):
        raise InputError(f"must be text in quotes, not {spelled(value)}")
    if len(value) > limits.NAME_LENGTH:
        raise InputError(f"is {len(value):,} characters long, past the limit of {limits.NAME_LENGTH:,}")
    try:
        value.encode()
    except UnicodeEncodeError:
        raise InputError(f"{quoted(value)} holds half of a Unicode character") from None
    return str(value)


def _per_slot(value: Any) -> int | tuple[int, ...]:
    if isinstance(value, str | Mapping | set) or not hasattr(value, "__len__"):
        return whole(value)
    values = []
    for slot, item in enumerate(value):
        try:
            values.append(whole(item))
        except InputError as error:
            raise InputError(error.cause, location=(slot,)) from None
    return tuple(values)


def _range_schema(low: int, high: int = limits.MAGNITUDE) -> dict[str, Any]:
    return {"type": "integer", "minimum": low, "maximum": high}


Natural = Annotated[int, PlainValidator(lambda value: whole(value)), WithJsonSchema(_range_schema(0))]
Positive = Annotated[int, PlainValidator(lambda value: whole(value, 1)), WithJsonSchema(_range_schema(1))]
Signed = Annotated[
    int,
    PlainValidator(lambda value: whole(value, -limits.MAGNITUDE)),
    WithJsonSchema(_range_schema(-limits.MAGNITUDE)),
]
Horizon = Annotated[
    int,
    PlainValidator(lambda value: whole(value, 1, limits.HORIZON)),
    WithJsonSchema(_range_schema(1, limits.HORIZON)),
]
PerSlot = Annotated[
    int | Sequence[int],
    PlainValidator(_per_slot),
    WithJsonSchema({"anyOf": [_range_schema(0), {"type": "array", "items": _range_schema(0)}]}),
]
Name = Annotated[str, PlainValidator(_name), WithJsonSchema({"type": "string", "minLength": 1})]
Text = Annotated[str, PlainValidator(_text), WithJsonSchema({"type": "string"})]


class _AsTuple:
    """Validates a `Sequence[T]` as a tuple of T, so that frozen objects hold no list."""

    def __get_pydantic_core_schema__(self, source: Any, handler: pydantic.GetCoreSchemaHandler) -> Any:
        return handler(tuple[source.__args__[0], ...])


Many = Annotated[Sequence[T], _AsTuple()]

# Which class a list in the instance holds, by the list's field name: for the nearest match to a misspelt field.
_HELD_BY: dict[str, type] = {}


def held_by(field: str) -> Callable[[type[T]], type[T]]:
    def register(cls: type[T]) -> type[T]:
        _HELD_BY[field] = cls
        return cls

    return register


@dataclass_transform(frozen_default=True, field_specifiers=(dataclasses.field,))
def validated(cls: type[T]) -> type[T]:
    """A frozen dataclass that checks its fields, and raises `InputError` for a bad one."""
    config = pydantic.ConfigDict(extra="forbid")
    checked: Any = pydantic.dataclasses.dataclass(cls, frozen=True, config=config)
    construct = checked.__init__

    @functools.wraps(construct)
    def init(self: T, /, *args: Any, **kwargs: Any) -> None:
        if "__dataclass_self__" in kwargs:  # pydantic's own name for the object
            raise InputError('there is no field "__dataclass_self__"')
        try:
            construct(self, *args, **kwargs)
        except ValidationError as error:
            raise _translated(error, checked, args, kwargs) from None

    checked.__init__ = init
    return checked  # type: ignore[no-any-return]


def from_mapping(cls: Callable[..., T], data: Mapping[str, Any]) -> T:
    """Builds `cls` from a file's object. The error's place is left for the caller to say from its location."""
    try:
        return cls(**data)
    except InputError as error:
        raise InputError(error.cause, location=error.location) from None


def _translated(error: ValidationError, cls: type, args: tuple[Any, ...], kwargs: dict[str, Any]) -> InputError:
    details = error.errors(include_url=False)
    # A misspelt field also shows as a missing one, and the misspelling is the cause.
    detail = next((each for each in details if each["type"] == "unexpected_keyword_argument"), details[0])
    names = list(inspect.signature(cls).parameters)
    location: Location = tuple(step for step in detail["loc"] if step != "[key]")
    if location and isinstance(location[0], int) and location[0] < len(names):
        location = (names[location[0]], *location[1:])
    inner = detail.get("ctx", {}).get("error")
    if isinstance(inner, InputError):
        cause, location = inner.cause, location + inner.location
    elif detail["type"] == "unexpected_keyword_argument":
        holder = next((_HELD_BY[step] for step in reversed(location[:-1]) if step in _HELD_BY), cls)
        known = [name for name in inspect.signature(holder).parameters if name != "origin"]
        cure = did_you_mean(location[-1], known) or f" The fields are {', '.join(known)}."
        cause, location = f"there is no field {quoted(location[-1])}.{cure}", location[:-1]
    else:
        cause = _cause(detail)
    given = {**dict(zip(names, args, strict=False)), **kwargs}
    subject = cls.__name__ + (f" {quoted(given['name'])}" if isinstance(given.get("name"), str) else "")
    return InputError(cause, ", ".join(filter(None, [subject, place_of(location, given)])), location=location)


def _cause(detail: Any) -> str:
    kind, given = detail["type"], detail["input"]
    if kind in ("missing", "missing_argument"):
        return "is missing"
    if kind == "literal_error":
        return f"must be {detail['ctx']['expected']}, not {spelled(given)}".replace("'", '"')
    if kind in ("tuple_type", "list_type"):
        return f"must be a list, not {spelled(given)}"
    if kind in ("dict_type", "dataclass_type"):
        return f"must be an object with named fields, not {spelled(given)}"
    if kind == "too_long":
        return f"must hold {detail['ctx']['max_length']} items, not {detail['ctx']['actual_length']}"
    return f"{detail['msg'][:1].lower()}{detail['msg'][1:]}, not {spelled(given)}"


def place_of(location: Location, data: Any) -> str:
    """A location as users read it: `activities[3] ("paint").duration`."""
    place = ""
    for step in location:
        try:
            data = data[step] if isinstance(data, Mapping | list | tuple) else getattr(data, str(step))  # type: ignore[index]
        except (AttributeError, LookupError, TypeError):
            data = None
        if isinstance(step, int):
            label = data.get("name", data.get("type")) if isinstance(data, Mapping) else getattr(data, "name", None)
            place += f"[{step}]" + (f" ({quoted(label)})" if isinstance(label, str) else "")
        else:
            place += ("." if place else "") + (step if step.isidentifier() else quoted(step))
    return place


def as_data(value: Any) -> Any:
    """Plain JSON data for one of our objects, without the fields that are at their default."""
    if dataclasses.is_dataclass(value):
        data = {"type": value.kind} if hasattr(value, "kind") else {}
        for field in dataclasses.fields(value):
            held = getattr(value, field.name)
            if field.compare and held != ({} if field.default_factory is dict else field.default):
                data[field.name] = as_data(held)
        return data
    if isinstance(value, Mapping):
        return {str(key): as_data(item) for key, item in value.items()}
    if isinstance(value, tuple):
        return [item if type(item) is int else as_data(item) for item in value]
    return value.isoformat() if hasattr(value, "isoformat") else value

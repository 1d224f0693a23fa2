"""Validated field types, and pydantic's complaints turned into errors that name the place and the cure."""

import dataclasses
import functools
import inspect
import numbers
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from decimal import Decimal
from fractions import Fraction
from itertools import accumulate, pairwise
from types import GenericAlias
from typing import Annotated, Any, TypeVar, cast, dataclass_transform

import pydantic
from pydantic import PlainValidator, ValidationError, WithJsonSchema

from overload_sched.errors import InputError, Location, did_you_mean, quoted
from overload_sched.problem.model import limits
from overload_sched.problem.model.figures import Figure, Series, figure, mapped

T = TypeVar("T")


def whole(value: object, low: int = 0, high: int = limits.MAGNITUDE) -> int:
    """The value as an int. 2.0 and NumPy's integers pass; text, truth values and fractions do not."""
    if type(value) is not int:
        if isinstance(value, Decimal) and value.is_finite() and value.adjusted() < 60 and value == int(value):
            value = int(value)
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


def decimal(value: object) -> Figure:
    """The value as a figure that is not negative. A float means the shortest decimal that gives it."""
    if type(value) is int:
        return whole(value)
    if isinstance(value, bool) or not isinstance(value, numbers.Real | Decimal):
        raise InputError(f"must be a number, not {spelled(value)}")
    return _decimal(value if isinstance(value, Fraction) else str(value))


@functools.lru_cache(maxsize=1 << 12, typed=True)
def _decimal(value: Fraction | str) -> Figure:
    stated: Any = value if isinstance(value, Fraction) else Decimal(value)
    shown = quoted(value).strip('"')
    if isinstance(stated, Decimal) and not stated.is_finite():
        raise InputError(f"must be a number, not {shown}")
    if stated < 0:
        raise InputError(f"must be at least 0, not {shown}")
    if stated > limits.MAGNITUDE:
        raise InputError(f"{shown} is past the limit of {limits.MAGNITUDE:,}")
    if (rounded := round(stated, limits.PLACES)) != stated or isinstance(kept := figure(Fraction(rounded)), Decimal):
        cause = f"{shown} has more than {limits.PLACES} decimal places or 15 digits, so it cannot be kept exact"
        raise InputError(f"{cause}. Round it")
    return kept


def _is_list(value: object) -> bool:
    return (
        hasattr(value, "__len__")
        and not isinstance(value, str | bytes | Mapping | set)
        and getattr(value, "ndim", 1) > 0
    )


def _each(check: Callable[[Any], T], values: Iterable[Any]) -> Iterator[T]:
    for index, item in enumerate(values):
        try:
            yield check(item)
        except InputError as error:
            raise InputError(error.cause, location=(index, *error.location)) from None


def _per_slot(value: Any) -> Figure | Series:
    if isinstance(value, Series):
        return value
    if not _is_list(value):
        return decimal(value)
    if getattr(getattr(value, "index", None), "tz", None) is not None:
        _ensure_steady_clock(value.index)
    if getattr(value, "dtype", None) in ("int64", "float64"):
        value = value.tolist()
    if set(map(type, value)) <= {int, float}:  # a long list holds few figures, and each is checked once
        with suppress(InputError):
            return Series(mapped(decimal, value))
    return Series(_each(decimal, value))


def _ensure_steady_clock(index: Any) -> None:
    """Figures count by their position, and slots by the clock on the wall, which skips an hour or repeats one."""
    wall = index.tz_localize(None)
    for k in (index[1:] - index[:-1] != wall[1:] - wall[:-1]).nonzero()[0]:
        if (wall[k + 1] - wall[k]) not in (wall[1:] - wall[:-1]).delete(k) and abs(wall[k + 1] - wall[k]).days < 1:
            cause = f"its index crosses a change of the clocks on {wall[k + 1]:%Y-%m-%d}"
            raise InputError(f"{cause}, which would shift all that follows. Give it the local time, with no zone")


def _pair(value: Any, example: str) -> Any:
    if not _is_list(value) or len(value) != 2:
        raise InputError(f"must be a list of two numbers: {example}")
    return value


def _step(value: Any) -> tuple[int, Figure]:
    length, units = _pair(value, "a length and its units, such as [3, 0.5]")
    return whole(length), decimal(units)


def _demand(value: Any) -> Figure | tuple[tuple[int, Figure], ...]:
    return tuple(_each(_step, value)) if type(value) is not int and _is_list(value) else decimal(value)


def height(demand: "Demand") -> Figure:
    """The most that a validated demand asks at once."""
    return max((units for _, units in steps_of(demand, 1)), default=0)


def steps_of(demand: "Demand", duration: int) -> Sequence[tuple[int, Figure]]:
    """A validated demand as steps, each a length and its units."""
    return cast(Sequence[tuple[int, Figure]], demand if isinstance(demand, tuple) else [(duration, demand)])


def steps_within(steps: Sequence[tuple[int, Figure]], first: int, end: int) -> tuple[tuple[int, Figure], ...]:
    """What of them lies in these worked slots."""
    edges = pairwise(accumulate((length for length, _ in steps), initial=0))
    lengths = (min(high, end) - max(low, first) for low, high in edges)
    return tuple((length, units) for length, (_, units) in zip(lengths, steps, strict=True) if length > 0)


def _span(value: Any) -> tuple[int, int]:
    first, end = map(whole, _pair(value, "a first slot and the one after the last, such as [0, 5]"))
    if end < first:
        raise InputError(f"the span ends at {end:,}, before it begins at {first:,}")
    return first, end


def _spans(value: Any) -> tuple[tuple[int, int], ...]:
    if not _is_list(value):
        raise InputError(f"must be a list of spans, such as [[0, 5]], not {spelled(value)}")
    return tuple(_each(_span, value))


def _tier(value: Any) -> tuple[Figure | None, Figure]:
    width, price = _pair(value, "a width and its price, such as [2, 1.5]")
    return None if width is None else decimal(width), decimal(price)


def _tiers(value: Any) -> tuple[tuple[Figure | None, Figure], ...]:
    if not _is_list(value) or not len(value):
        raise InputError(f"must be a list of widths and prices, such as [[2, 1.5], [null, 2]], not {spelled(value)}")
    tiers = tuple(_each(_tier, value))
    for index, (width, price) in enumerate(tiers):
        if (width is None) != (index == len(tiers) - 1):
            raise InputError("the last tier has the width null, and no other has", location=(index,))
        if width == 0:
            raise InputError("its width must be above 0", location=(index,))
        if index and price < tiers[index - 1][1]:
            raise InputError(f"prices may not fall, and {price} follows {tiers[index - 1][1]}", location=(index,))
    return tiers


def _pairs_schema(second: dict[str, Any], first: dict[str, Any] | None = None) -> dict[str, Any]:
    pair = {"type": "array", "prefixItems": [first or _range_schema(0), second], "minItems": 2, "maxItems": 2}
    return {"type": "array", "items": pair}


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
_AMOUNT_SCHEMA = {"type": "number", "minimum": 0, "maximum": limits.MAGNITUDE}
Amount = Annotated[Figure, PlainValidator(decimal), WithJsonSchema(_AMOUNT_SCHEMA)]
PerSlot = Annotated[
    Figure | Sequence[Figure],
    PlainValidator(_per_slot),
    WithJsonSchema({"anyOf": [_AMOUNT_SCHEMA, {"type": "array", "items": _AMOUNT_SCHEMA}]}),
]
Demand = Annotated[
    Figure | Sequence[Sequence[Figure]],
    PlainValidator(_demand),
    WithJsonSchema({"anyOf": [_AMOUNT_SCHEMA, _pairs_schema(_AMOUNT_SCHEMA)]}),
]
Tiers = Annotated[
    Sequence[tuple[Figure | None, Figure]],
    PlainValidator(_tiers),
    WithJsonSchema(_pairs_schema(_AMOUNT_SCHEMA, {"anyOf": [_AMOUNT_SCHEMA, {"type": "null"}]})),
]
Spans = Annotated[Sequence[Sequence[int]], PlainValidator(_spans), WithJsonSchema(_pairs_schema(_range_schema(0)))]
Name = Annotated[str, PlainValidator(_name), WithJsonSchema({"type": "string", "minLength": 1})]
Text = Annotated[str, PlainValidator(_text), WithJsonSchema({"type": "string"})]


class _AsTuple:
    """Validates a `Sequence[T]` as a tuple of T, so that frozen objects hold no list."""

    def __get_pydantic_core_schema__(self, source: Any, handler: pydantic.GetCoreSchemaHandler) -> Any:
        return handler(tuple[source.__args__[0], ...])


class _AsDict:
    """Validates a `Mapping[K, V]` as a dict, which the caller's later changes do not reach."""

    def __get_pydantic_core_schema__(self, source: Any, handler: pydantic.GetCoreSchemaHandler) -> Any:
        return handler(GenericAlias(dict, source.__args__))


Many = Annotated[Sequence[T], _AsTuple()]
ByName = Annotated[Mapping[Name, T], _AsDict()]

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
        known = [name for name in inspect.signature(holder).parameters if name not in ("origin", "goal", "available")]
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
                data[field.metadata.get("key", field.name)] = as_data(held)
        return data
    if isinstance(value, Mapping):
        return {str(key): as_data(item) for key, item in value.items()}
    if isinstance(value, tuple):
        return [item if type(item) in (int, float) else as_data(item) for item in value]
    return value.isoformat() if hasattr(value, "isoformat") else value

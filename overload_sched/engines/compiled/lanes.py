"""Numbers that a kernel works on all at once, which Numba has no type for. Only the compiling process imports this.

LLVM turns each operation into the processor's own vector instructions, whatever their width.
"""

import operator
from typing import TYPE_CHECKING, Any, Self

from llvmlite import ir
from numba import types
from numba.core.typing.templates import ConcreteTemplate, infer_global, signature
from numba.extending import intrinsic, lower_builtin, models, register_model

from overload_sched.engines.compiled.addressing import address_of
from overload_sched.engines.compiled.arrays import LANES, STRIP


class _Numbers:
    """Its subclasses stand for the types in annotations."""

    if TYPE_CHECKING:

        def __add__(self, other: Self) -> Self: ...
        def __sub__(self, other: Self) -> Self: ...
        def __mul__(self, other: Self) -> Self: ...


class Lanes(_Numbers):
    """`LANES` single floats."""


class Doubles(_Numbers):
    """As many double floats."""


class Strip(_Numbers):
    """`STRIP` integers of 16 bits, which wrap round."""


class Sums(_Numbers):
    """Half as many of 32 bits."""


class _Type(types.Type):
    def __init__(self, name: str, element: ir.Type, count: int) -> None:
        self.vector, self.is_float = ir.VectorType(element, count), not isinstance(element, ir.IntType)
        super().__init__(name)


TYPES = {
    Lanes: _Type("Lanes", ir.FloatType(), LANES),
    Doubles: _Type("Doubles", ir.DoubleType(), LANES),
    Strip: _Type("Strip", ir.IntType(16), STRIP),
    Sums: _Type("Sums", ir.IntType(32), STRIP // 2),
}
_OF_ELEMENT = {types.float32: TYPES[Lanes], types.float64: TYPES[Doubles], types.int16: TYPES[Strip]}


@register_model(_Type)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _Type) -> None:
        super().__init__(manager, kind, kind.vector)


def _define(operation: Any) -> None:
    def build(context: Any, builder: Any, call: Any, pair: Any) -> Any:
        return getattr(builder, "f" * call.return_type.is_float + operation.__name__)(*pair)

    cases = [signature(kind, kind, kind) for kind in TYPES.values()]
    infer_global(operation)(type("Operation", (ConcreteTemplate,), {"cases": cases}))
    lower_builtin(operation, _Type, _Type)(build)


_define(operator.add)
_define(operator.sub)
_define(operator.mul)


def shuffled(builder: Any, vector: Any, order: list[int]) -> Any:
    """The lanes that `order` names. One past the last is 0."""
    return builder.shuffle_vector(vector, vector.type(None), ir.VectorType(ir.IntType(32), len(order))(order))


def _address(builder: Any, kind: _Type, array: Any, index: Any) -> Any:
    first = address_of(builder, kind.vector.element, array, index, kind.vector.count)
    return builder.bitcast(first, kind.vector.as_pointer())


def chosen(builder: Any, kind: _Type, sign: str, one: Any, other: Any) -> Any:
    compare = builder.fcmp_ordered if kind.is_float else builder.icmp_signed
    return builder.select(compare(sign, one, other), one, other)


def filled(kind: _Type, element: types.Type) -> Any:
    def build(context: Any, builder: Any, call: Any, given: Any) -> Any:
        first = builder.insert_element(kind.vector(ir.Undefined), given[0], ir.IntType(32)(0))
        return shuffled(builder, first, [0] * kind.vector.count)

    return kind(element), build


@intrinsic
def lanes_at(typing: Any, array: Any, index: Any) -> Any:
    """Lanes of an array of floats, or a strip of an array of short integers."""

    def build(context: Any, builder: Any, call: Any, given: Any) -> Any:
        return builder.load(_address(builder, call.return_type, *given), align=2)

    return _OF_ELEMENT[array.element](array, types.int64), build


@intrinsic
def set_lanes(typing: Any, array: Any, index: Any, lanes: Any) -> Any:
    def build(context: Any, builder: Any, call: Any, given: Any) -> Any:
        builder.store(given[2], _address(builder, lanes, *given[:2]), align=2)
        return context.get_dummy_value()

    return types.none(array, types.int64, _OF_ELEMENT[array.element]), build


@intrinsic
def in_all(typing: Any, value: Any) -> Any:
    """Lanes that all hold the value."""
    return filled(TYPES[Lanes], types.float32)


@intrinsic
def strip_of(typing: Any, value: Any) -> Any:
    return filled(TYPES[Strip], types.int16)


@intrinsic
def higher(typing: Any, one: Any, other: Any) -> Any:
    return one(one, one), lambda context, builder, call, given: chosen(builder, one, ">", *given)


@intrinsic
def lower(typing: Any, one: Any, other: Any) -> Any:
    return one(one, one), lambda context, builder, call, given: chosen(builder, one, "<", *given)


@intrinsic
def highest(typing: Any, lanes: Any) -> Any:
    def build(context: Any, builder: Any, call: Any, given: Any) -> Any:
        [vector] = given
        for distance in (4, 2, 1):
            other = shuffled(builder, vector, [lane ^ distance for lane in range(LANES)])
            vector = chosen(builder, lanes, ">", vector, other)
        return builder.fpext(builder.extract_element(vector, ir.IntType(32)(0)), ir.DoubleType())

    return types.float64(TYPES[Lanes]), build

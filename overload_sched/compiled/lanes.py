"""Eight floats that a kernel works on at once, which Numba has no type for. Only the compiling process imports this."""

import operator
from typing import TYPE_CHECKING, Any

from llvmlite import ir
from numba import types
from numba.core.typing.templates import ConcreteTemplate, infer_global, signature
from numba.extending import intrinsic, lower_builtin, models, register_model

from overload_sched.compiled.arrays import LANES

_VECTOR = ir.VectorType(ir.FloatType(), LANES)


class _Type(types.Type):
    def __init__(self) -> None:
        super().__init__("Lanes")


TYPE = _Type()


class Lanes:
    """Stands for the type in annotations."""

    if TYPE_CHECKING:

        def __add__(self, other: "Lanes") -> "Lanes": ...
        def __sub__(self, other: "Lanes") -> "Lanes": ...
        def __mul__(self, other: "Lanes") -> "Lanes": ...


@register_model(_Type)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _Type) -> None:
        super().__init__(manager, kind, _VECTOR)


def _define(operation: Any, instruction: str) -> None:
    infer_global(operation)(type("Operation", (ConcreteTemplate,), {"cases": [signature(TYPE, TYPE, TYPE)]}))
    lower_builtin(operation, _Type, _Type)(lambda _, builder, __, pair: getattr(builder, instruction)(*pair))


_define(operator.add, "fadd")
_define(operator.sub, "fsub")
_define(operator.mul, "fmul")


def _address(builder: Any, array: Any, index: Any) -> Any:
    first = builder.bitcast(array, _VECTOR.element.as_pointer())
    return builder.bitcast(builder.gep(first, [index]), _VECTOR.as_pointer())


def _higher(builder: Any, one: Any, other: Any) -> Any:
    return builder.select(builder.fcmp_ordered(">", one, other), one, other)


@intrinsic
def lanes_at(typing: Any, array: Any, index: Any) -> Any:
    def build(context: Any, builder: Any, call: Any, given: Any) -> Any:
        return builder.load(_address(builder, *given), align=4)

    return TYPE(array, types.int64), build


@intrinsic
def set_lanes(typing: Any, array: Any, index: Any, lanes: Any) -> Any:
    def build(context: Any, builder: Any, call: Any, given: Any) -> Any:
        builder.store(given[2], _address(builder, *given[:2]), align=4)
        return context.get_dummy_value()

    return types.none(array, types.int64, TYPE), build


@intrinsic
def in_all(typing: Any, value: Any) -> Any:
    """The value in every lane."""

    def build(context: Any, builder: Any, call: Any, given: Any) -> Any:
        first = builder.insert_element(_VECTOR(ir.Undefined), given[0], ir.IntType(32)(0))
        return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), LANES)(None))

    return TYPE(types.float32), build


@intrinsic
def higher(typing: Any, one: Any, other: Any) -> Any:
    def build(context: Any, builder: Any, call: Any, given: Any) -> Any:
        return _higher(builder, *given)

    return TYPE(TYPE, TYPE), build


@intrinsic
def highest(typing: Any, lanes: Any) -> Any:
    def build(context: Any, builder: Any, call: Any, given: Any) -> Any:
        [vector] = given
        for distance in (4, 2, 1):
            order = ir.VectorType(ir.IntType(32), LANES)([lane ^ distance for lane in range(LANES)])
            vector = _higher(builder, vector, builder.shuffle_vector(vector, vector, order))
        return builder.fpext(builder.extract_element(vector, ir.IntType(32)(0)), ir.DoubleType())

    return types.float64(TYPE), build

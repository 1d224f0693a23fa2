"""What a kernel can do across the lanes of a strip, and with masks of them. Only the compiling process imports this."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core.cgutils import get_or_insert_function
from numba.extending import intrinsic

from overload_sched.engines.compiled.arrays import STRIP
from overload_sched.engines.compiled.lanes import TYPES, Strip, Sums, shuffled

_STRIP, _SUMS, _WHOLE = TYPES[Strip], TYPES[Sums], ir.IntType(64)
_WIDE = ir.VectorType(ir.IntType(32), STRIP)


def _reduced(builder: Any, operation: str, vector: Any) -> Any:
    kind = vector.type
    name = f"llvm.vector.reduce.{operation}.v{kind.count}{kind.element}"
    function = get_or_insert_function(builder.module, ir.FunctionType(kind.element, [kind]), name)
    return builder.sext(builder.call(function, [vector]), _WHOLE)


@intrinsic
def least(typing: Any, strip: Any) -> Any:
    return types.int64(_STRIP), lambda context, builder, call, given: _reduced(builder, "smin", *given)


@intrinsic
def total(typing: Any, sums: Any) -> Any:
    return types.int64(_SUMS), lambda context, builder, call, given: _reduced(builder, "add", *given)


@intrinsic
def products(typing: Any, one: Any, other: Any) -> Any:
    """Sums whose total is that of the products of the lanes."""

    def build(context: Any, builder: Any, call: Any, given: Any) -> Any:
        each = builder.mul(*(builder.sext(strip, _WIDE) for strip in given))
        return builder.add(*(shuffled(builder, each, [*range(first, STRIP, 2)]) for first in (0, 1)))

    return _SUMS(_STRIP, _STRIP), build


@intrinsic
def running_sums(typing: Any, strip: Any) -> Any:
    """In each lane, the sum of those up to it. Neighbouring blocks are joined in pairs until one is left."""

    def build(context: Any, builder: Any, call: Any, given: Any) -> Any:
        [vector] = given
        for level in range(STRIP.bit_length() - 1):
            order = [(lane >> level << level) - 1 if lane >> level & 1 else STRIP for lane in range(STRIP)]
            vector = builder.add(vector, shuffled(builder, vector, order))
        return vector

    return _STRIP(_STRIP), build


@intrinsic
def differing(typing: Any, one: Any, other: Any) -> Any:
    """A bit for each lane in which they differ."""

    def build(context: Any, builder: Any, call: Any, given: Any) -> Any:
        return builder.zext(builder.bitcast(builder.icmp_signed("!=", *given), ir.IntType(STRIP)), _WHOLE)

    return types.int64(_STRIP, _STRIP), build


@intrinsic
def first_bit(typing: Any, bits: Any) -> Any:
    return types.int64(types.int64), lambda context, builder, call, given: builder.cttz(*given, ir.IntType(1)(0))

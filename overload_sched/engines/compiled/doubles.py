"""What a kernel can do across the lanes of `Doubles`. Only the compiling process imports this."""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from overload_sched.engines.compiled.addressing import address_of
from overload_sched.engines.compiled.arrays import LANES
from overload_sched.engines.compiled.lanes import TYPES, Doubles, chosen, filled, shuffled

_DOUBLES = TYPES[Doubles]
_WHOLES = ir.VectorType(ir.IntType(64), LANES)
_LEVELS = range(LANES.bit_length() - 1)
_MAGIC, _MAGIC_BITS = 1.5 * 2.0**52, 0x4338 << 48  # a float whose last bits are those of an integer added to it


def _load(builder: Any, kind: ir.VectorType, array: Any, index: Any) -> Any:
    address = address_of(builder, kind.element, array, index, kind.count)
    return builder.load(builder.bitcast(address, kind.as_pointer()), align=4)


def _across(build: Callable[[Any, Any], Any]) -> Any:
    return _DOUBLES(_DOUBLES), lambda context, builder, call, given: build(builder, *given)


def _before(lane: int, level: int, otherwise: int) -> int:
    """Neighbouring blocks are joined in pairs until one is left: the last lane of the block before this lane's."""
    return (lane >> level << level) - 1 if lane >> level & 1 else otherwise


@intrinsic
def doubles_of(typing: Any, value: Any) -> Any:
    return filled(_DOUBLES, types.float64)


@intrinsic
def wholes_at(typing: Any, array: Any, index: Any) -> Any:
    """Lanes of an array of integers, each of which must lie within 2**51 of 0."""

    def build(context: Any, builder: Any, call: Any, given: Any) -> Any:
        bits = builder.add(_load(builder, _WHOLES, *given), _WHOLES([_MAGIC_BITS] * LANES))
        return builder.fsub(builder.bitcast(bits, _DOUBLES.vector), _DOUBLES.vector([_MAGIC] * LANES))

    return _DOUBLES(array, types.int64), build


@intrinsic
def alternate_at(typing: Any, array: Any, index: Any) -> Any:
    """Every other element of an array of 32-bit integers."""

    def build(context: Any, builder: Any, call: Any, given: Any) -> Any:
        pairs = _load(builder, ir.VectorType(ir.IntType(32), 2 * LANES), *given)
        return builder.sitofp(shuffled(builder, pairs, [*range(0, 2 * LANES, 2)]), _DOUBLES.vector)

    return _DOUBLES(array, types.int64), build


@intrinsic
def sums_so_far(typing: Any, lanes: Any) -> Any:
    """In each lane, the sum of those up to it."""

    def build(builder: Any, vector: Any) -> Any:
        for level in _LEVELS:
            vector = builder.fadd(vector, shuffled(builder, vector, [_before(k, level, LANES) for k in range(LANES)]))
        return vector

    return _across(build)


@intrinsic
def least_so_far(typing: Any, lanes: Any) -> Any:
    def build(builder: Any, vector: Any) -> Any:
        for level in _LEVELS:
            earlier = shuffled(builder, vector, [_before(k, level, k) for k in range(LANES)])
            vector = chosen(builder, _DOUBLES, "<", vector, earlier)
        return vector

    return _across(build)


@intrinsic
def reverse(typing: Any, lanes: Any) -> Any:
    return _across(lambda builder, vector: shuffled(builder, vector, [*reversed(range(LANES))]))


@intrinsic
def last_lane(typing: Any, lanes: Any) -> Any:
    """In every lane."""
    return _across(lambda builder, vector: shuffled(builder, vector, [LANES - 1] * LANES))


@intrinsic
def matching(typing: Any, one: Any, other: Any) -> Any:
    """A bit for each lane in which they are equal."""

    def build(context: Any, builder: Any, call: Any, given: Any) -> Any:
        return builder.zext(builder.bitcast(builder.fcmp_ordered("==", *given), ir.IntType(LANES)), ir.IntType(64))

    return types.int64(_DOUBLES, _DOUBLES), build

"""The address of an array's elements in machine code. Only the compiling process imports this."""

from typing import Any

from llvmlite import ir

from overload_sched.engines.compiled.arrays import Guard, is_checked

_WORD = ir.IntType(64)


def address_of(builder: Any, element: ir.Type, array: Any, index: Any, count: int = 1) -> Any:
    """Of `count` elements from `index` on. In checked mode `array` is its guard, which notes an index out of range."""
    if not is_checked():
        return builder.gep(builder.bitcast(array, element.as_pointer()), [index], inbounds=True)
    guard = [builder.gep(builder.bitcast(array, _WORD.as_pointer()), [_WORD(word)]) for word in Guard]
    last = builder.sub(builder.load(guard[Guard.LENGTH]), _WORD(count))
    is_outside = builder.or_(builder.icmp_signed("<", index, _WORD(0)), builder.icmp_signed(">", index, last))
    with builder.if_then(is_outside, likely=False):
        builder.store(_WORD(1), guard[Guard.TRIPPED])
        builder.store(index, guard[Guard.INDEX])
    inside = builder.gep(builder.inttoptr(builder.load(guard[Guard.ADDRESS]), element.as_pointer()), [index])
    return builder.select(is_outside, builder.bitcast(guard[Guard.SPARE], element.as_pointer()), inside)

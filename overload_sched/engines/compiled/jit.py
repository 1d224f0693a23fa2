"""Teaches Numba to pass a named tuple of arrays as one pointer. Only the compiling process imports this.

Numba's own tuples of arrays travel as seven words an array, which makes calls slow and compiling slower.
"""

import operator
from collections.abc import Callable
from typing import Any, TypeVar, get_type_hints

import numba
from llvmlite import ir
from numba import types
from numba.core.typing.templates import AbstractTemplate, AttributeTemplate, infer_getattr, infer_global, signature
from numba.extending import lower_builtin, lower_getattr_generic, models, register_model

from overload_sched.engines.compiled.addressing import address_of
from overload_sched.engines.compiled.arrays import SINGLE
from overload_sched.engines.compiled.lanes import TYPES

Function = TypeVar("Function", bound=Callable[..., Any])

OPTIONS = {"error_model": "numpy", "_nrt": False}
_ADDRESS = ir.IntType(8).as_pointer()


class Vector(types.Type):
    """The address of an array's first element."""

    def __init__(self, element: types.Type) -> None:
        self.element = element
        super().__init__(f"Vector({element})")


class Arrays(types.Type):
    """The address of a table that holds the address of each array of a named tuple."""

    def __init__(self, layout: type) -> None:
        self.fields = {name: _type_of(hint) for name, hint in get_type_hints(layout, include_extras=True).items()}
        super().__init__(layout.__name__)


def _type_of(hint: Any) -> Any:
    if hasattr(hint, "__metadata__"):
        element = numba.from_dtype(hint.__metadata__[0])
        return element if SINGLE in hint.__metadata__[1:] else Vector(element)
    scalars = {int: types.int64, float: types.float64, bool: types.boolean, type(None): types.none}
    return scalars.get(hint) or TYPES.get(hint) or Arrays(hint)


register_model(Vector)(models.OpaqueModel)
register_model(Arrays)(models.OpaqueModel)


@infer_getattr
class _Field(AttributeTemplate):
    key = Arrays

    def generic_resolve(self, arrays: Arrays, name: str) -> Any:
        return arrays.fields.get(name)


@infer_global(operator.getitem)
class _Get(AbstractTemplate):
    def generic(self, arguments: Any, keywords: Any) -> Any:
        vector = arguments[0]
        return signature(vector.element, vector, types.intp) if isinstance(vector, Vector) else None


@infer_global(operator.setitem)
class _Set(AbstractTemplate):
    def generic(self, arguments: Any, keywords: Any) -> Any:
        vector = arguments[0]
        return signature(types.none, vector, types.intp, vector.element) if isinstance(vector, Vector) else None


@lower_getattr_generic(Arrays)
def _field(context: Any, builder: Any, arrays: Arrays, table: Any, name: str) -> Any:
    position = context.get_constant(types.intp, list(arrays.fields).index(name))
    address = builder.load(builder.gep(builder.bitcast(table, _ADDRESS.as_pointer()), [position]))
    address.set_metadata("invariant.load", builder.module.add_metadata([]))
    return builder.bitcast(address, context.get_value_type(arrays.fields[name]))


def _element_address(context: Any, builder: Any, vector: Vector, address: Any, index: Any) -> Any:
    return address_of(builder, context.get_data_type(vector.element), address, index)


@lower_builtin(operator.getitem, Vector, types.Integer)
def _get(context: Any, builder: Any, call: Any, arguments: Any) -> Any:
    address = _element_address(context, builder, call.args[0], *arguments)
    return address if isinstance(call.return_type, types.Record) else builder.load(address)


@lower_builtin(operator.setitem, Vector, types.Integer, types.Number)
def _set(context: Any, builder: Any, call: Any, arguments: Any) -> Any:
    builder.store(arguments[2], _element_address(context, builder, call.args[0], *arguments[:2]))
    return context.get_dummy_value()


def signature_of(function: Callable[..., Any]) -> Any:
    """From the annotations, so that a function is compiled once and not again for each constant that it is given."""
    *arguments, returned = map(_type_of, get_type_hints(function, include_extras=True).values())
    return returned(*arguments)


def kernel(function: Function) -> Function:
    """Compiles a function that only other kernels call. It must stand below those that it calls."""
    compile_it = numba.njit(signature_of(function), no_cpython_wrapper=True, no_cfunc_wrapper=True, **OPTIONS)
    return compile_it(function)  # type: ignore[no-any-return]

"""The kernel's arguments as C would have them: arrays as pointers, and tuples by reference.

Numba passes a tuple of arrays field by field, and tests every index for a sign. Without either,
the kernel compiles and runs much faster.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeVar

from llvmlite import ir
from numba import extending, types
from numba.core import cgutils
from numba.core.typing import templates

Fields = TypeVar("Fields")

_intrinsic: Any = extending.intrinsic
_lower_getattr: Any = extending.lower_getattr_generic
_infer_getattr: Any = extending.infer_getattr
_Model: Any = extending.models.PrimitiveModel
_AttributeTemplate: Any = templates.AttributeTemplate
_Pointer: Any = types.CPointer
_stack_space: Any = cgutils.alloca_once


class _Reference(types.Type):
    def __init__(self, kind: Any) -> None:
        self.fields = {name: _passed(each) for name, each in zip(kind.fields, kind, strict=True)}
        super().__init__(f"Reference({kind.instance_class.__name__})")


def _passed(kind: Any) -> Any:
    if isinstance(kind, types.Array):
        return _Pointer(kind.dtype)
    return _Reference(kind) if isinstance(kind, types.BaseNamedTuple) else kind


def _model(manager: Any, kind: _Reference) -> Any:
    members = [manager.lookup(each).get_value_type() for each in kind.fields.values()]
    return _Model(manager, kind, ir.LiteralStructType(members).as_pointer())


def _field(builder: Any, reference: Any, place: int) -> Any:
    return builder.gep(reference, [ir.IntType(32)(0), ir.IntType(32)(place)])


class _FieldTypes(_AttributeTemplate):  # type: ignore[misc]
    key = _Reference

    def generic_resolve(self, kind: _Reference, name: str) -> Any:
        return kind.fields.get(name)


def _read_field(context: Any, builder: Any, kind: _Reference, value: Any, name: str) -> Any:
    return builder.load(_field(builder, value, list(kind.fields).index(name)))


def _converted(context: Any, builder: Any, kind: Any, value: Any) -> Any:
    if isinstance(kind, types.Array):
        return context.make_array(kind)(context, builder, value).data
    if not isinstance(_passed(kind), _Reference):
        return value
    reference = _stack_space(builder, context.get_value_type(_passed(kind)).pointee)
    for place, each in enumerate(kind):
        member = _converted(context, builder, each, builder.extract_value(value, place))
        builder.store(member, _field(builder, reference, place))
    return reference


def _by_reference(_: Any, kind: Any) -> Any:
    return _passed(kind)(kind), lambda c, builder, _, values: _converted(c, builder, kind, *values)


def _at(_: Any, pointer: Any, offset: Any) -> Any:
    return pointer(pointer, types.intp), lambda _, b, __, values: b.gep(values[0], [values[1]])


extending.register_model(_Reference)(_model)
_infer_getattr(_FieldTypes)
_lower_getattr(_Reference)(_read_field)

by_reference: Callable[[Fields], Fields] = _intrinsic(_by_reference)
"""A named tuple whose arrays, at any depth, are pointers. It lasts until the caller returns."""
at: Callable[[Any, int], Any] = _intrinsic(_at)
"""A pointer, so many items further on."""

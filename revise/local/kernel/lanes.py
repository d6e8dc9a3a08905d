"""512 truth values side by side, one for each condition, in the processor's vector registers."""

from __future__ import annotations

import operator
from collections.abc import Callable
from typing import Any, TypeAlias

from llvmlite import ir
from numba import extending, types

WORDS = 8
LANES = 64 * WORDS

Lanes: TypeAlias = Any
"""Exists in compiled code only, where it has `&`, `|`, `^` and `~`."""

_VECTOR = ir.VectorType(ir.IntType(64), WORDS)
_intrinsic: Any = extending.intrinsic
_type_callable: Any = extending.type_callable
_lower_builtin: Any = extending.lower_builtin
_Model: Any = extending.models.PrimitiveModel


class LanesType(types.Type):
    """Numba's name for the vector."""


_LANES = LanesType("Lanes")
extending.register_model(LanesType)(lambda manager, kind: _Model(manager, kind, _VECTOR))


def _address(builder: Any, words: Any, place: Any) -> Any:
    return builder.gep(builder.bitcast(words, _VECTOR.as_pointer()), [place])


def _load(_: Any, array: Any, place: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_address(builder, *values), align=8, typ=_VECTOR)

    return _LANES(array, types.intp), emit


def _store(_: Any, array: Any, place: Any, lanes: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        builder.store(values[2], _address(builder, *values[:2]), align=8)
        return context.get_dummy_value()

    return types.none(array, types.intp, _LANES), emit


def _nowhere(_: Any) -> Any:
    return _LANES(), lambda *_: ir.Constant(_VECTOR, None)


def _anywhere(_: Any, lanes: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        words = builder.icmp_unsigned("!=", values[0], ir.Constant(_VECTOR, None))
        flags = builder.bitcast(words, ir.IntType(WORDS))
        return builder.icmp_unsigned("!=", flags, flags.type(0))

    return types.boolean(_LANES), emit


def _count(_: Any, lanes: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        ones = builder.ctpop(builder.bitcast(values[0], ir.IntType(LANES)))
        return builder.trunc(ones, ir.IntType(64))

    return types.int64(_LANES), emit


def _ones(_: Any, word: Any) -> Any:
    return types.int64(types.int64), lambda _, builder, __, values: builder.ctpop(values[0])


def _lowest(_: Any, word: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.cttz(values[0], ir.IntType(1)(1))

    return types.int64(types.int64), emit


def _define(operation: Any, instruction: str, arity: int) -> None:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return getattr(builder, instruction)(*values)

    def typer(_: Any) -> Any:
        if arity == 1:
            return lambda a: _LANES if a == _LANES else None
        return lambda a, b: _LANES if a == b == _LANES else None

    _type_callable(operation)(typer)
    _lower_builtin(operation, *[LanesType] * arity)(emit)


for _operation in (operator.and_, operator.iand):
    _define(_operation, "and_", 2)
for _operation in (operator.or_, operator.ior):
    _define(_operation, "or_", 2)
_define(operator.xor, "xor", 2)
_define(operator.invert, "not_", 1)

load: Callable[[Any, int], Lanes] = _intrinsic(_load)
"""The lanes at a place after a pointer to words, counted in whole vectors."""
store: Callable[[Any, int, Lanes], None] = _intrinsic(_store)
nowhere: Callable[[], Lanes] = _intrinsic(_nowhere)
anywhere: Callable[[Lanes], bool] = _intrinsic(_anywhere)
count: Callable[[Lanes], int] = _intrinsic(_count)
ones: Callable[[int], int] = _intrinsic(_ones)
"""How many bits of one word are set."""
lowest: Callable[[int], int] = _intrinsic(_lowest)
"""The place of the lowest bit that is set in one word."""

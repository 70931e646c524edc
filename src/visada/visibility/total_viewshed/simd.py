"""A type for kernels: `LANES` single-precision numbers that are added and multiplied as one.

numba vectorises a loop only through memory. These stay in registers, and LLVM cuts them to whatever width
the processor has. A plain number beside one stands for that number in every lane.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import extending, types

from visada.visibility.sweep.registers import INDEX, REGISTER, address

#: Four registers keep a processor busy, and more would leave it none to spare. At most `stencil.MOST_LANES`.
LANES = 4 * REGISTER

_numba: Any = extending
_VECTOR = ir.VectorType(ir.FloatType(), LANES)


class _Lanes(types.Type):
    def __init__(self) -> None:
        super().__init__(name="visada.Lanes")


_LANES = _Lanes()


@_numba.register_model(_Lanes)
class _Model(_numba.models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _VECTOR)


def _spread(context: Any, builder: Any, value: Any, kind: Any) -> Any:
    if kind == _LANES:
        return value
    single = context.cast(builder, value, kind, types.float32)
    first = builder.insert_element(_VECTOR(ir.Undefined), single, INDEX(0))
    return builder.shuffle_vector(first, first, ir.VectorType(INDEX, LANES)(None))


def _lanewise(kinds: tuple[Any, ...], emit: Callable[..., Any]) -> Any:
    """The signature and the code of an operation on lanes or numbers."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return emit(builder, *(_spread(context, builder, *each) for each in zip(values, kinds, strict=True)))

    return _LANES(*kinds), generate


def _address(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    index = context.cast(builder, values[1], signature.args[1], types.intp)
    return address(context, builder, signature.args[0], values[0], index, _VECTOR)


def _load(_: Any, array: Any, index: Any) -> Any:
    return _LANES(array, index), lambda *call: call[1].load(_address(*call), align=4)


def _store(_: Any, array: Any, index: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        lanes = _spread(context, builder, values[2], value)
        builder.store(lanes, _address(context, builder, signature, values), align=4)

    return types.void(array, index, value), generate


def _where_above(_: Any, one: Any, other: Any, then: Any, otherwise: Any) -> Any:
    return _lanewise(
        (one, other, then, otherwise),
        lambda builder, a, b, yes, no: builder.select(builder.fcmp_ordered(">", a, b), yes, no),
    )


#: ``load(array, index)``: lanes from a flat float32 array. Nothing checks the bounds.
load: Any = _numba.intrinsic(_load)
#: ``store(array, index, lanes)``
store: Any = _numba.intrinsic(_store)
#: ``where_above(one, other, then, otherwise)``: NaN is above nothing, and nothing is above it.
where_above: Any = _numba.intrinsic(_where_above)


def _define(symbol: Callable[[Any, Any], Any], instruction: str) -> None:
    def typed(_: Any, one: Any, other: Any) -> Any:
        return _lanewise(
            (one, other), lambda builder, a, b: getattr(builder, instruction)(a, b, flags=["contract"])
        )

    operation = _numba.intrinsic(typed)
    _numba.overload(symbol, strict=False, jit_options={"forceinline": True})(
        lambda one, other: (lambda one, other: operation(one, other)) if _LANES in (one, other) else None
    )


_define(operator.add, "fadd")
_define(operator.sub, "fsub")
_define(operator.mul, "fmul")

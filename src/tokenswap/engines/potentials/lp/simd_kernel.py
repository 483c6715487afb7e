"""Eight-lane float32 vectors for Numba kernels.

LLVM will not vectorise loops as short as a row of twenty vertices, so the pair LP spells
its vectors out. The types are LLVM's own, which every processor can lower. Indices count
elements from the start of a C-contiguous array and are not checked.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import extending, types
from numba.core import cgutils
from numba.extending import models, register_model

# Untyped, because callers leave out an intrinsic's first argument.
intrinsic: Callable[[Any], Any] = extending.intrinsic
LANES = 8
_VECTOR = ir.VectorType(ir.FloatType(), LANES)
_FAST = ("fast",)


class VectorType(types.Type):
    def __init__(self) -> None:
        super().__init__(name="tokenswap_float32x8")


vector = VectorType()


@register_model(VectorType)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _VECTOR)


def _address(context: Any, builder: Any, kind: Any, array: Any, index: Any) -> Any:
    data = context.make_array(kind)(context, builder, array).data
    return builder.bitcast(builder.gep(data, [index]), _VECTOR.as_pointer())


def _shuffle(builder: Any, left: Any, right: Any, lanes: list[int]) -> Any:
    mask = ir.Constant(ir.VectorType(ir.IntType(32), len(lanes)), lanes)
    return builder.shuffle_vector(left, right, mask)


@intrinsic
def load(_typing: Any, array: Any, index: Any) -> Any:
    def emit(context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        return builder.load(_address(context, builder, array, *args), align=4)

    return vector(array, types.intp), emit


@intrinsic
def store(_typing: Any, array: Any, index: Any, value: Any) -> Any:
    def emit(context: Any, builder: Any, _signature: Any, args: Any) -> None:
        builder.store(args[2], _address(context, builder, array, *args[:2]), align=4)

    return types.void(array, types.intp, vector), emit


@intrinsic
def splat(_typing: Any, value: Any) -> Any:
    def emit(_context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        first = builder.insert_element(ir.Constant(_VECTOR, None), args[0], ir.IntType(32)(0))
        return _shuffle(builder, first, first, [0] * LANES)

    return vector(types.float32), emit


def _lanewise(operation: str) -> Any:
    @intrinsic
    def apply(_typing: Any, left: Any, right: Any) -> Any:
        def emit(_context: Any, builder: Any, _signature: Any, args: Any) -> Any:
            return getattr(builder, operation)(*args, flags=_FAST)

        return vector(vector, vector), emit

    return apply


add, sub, mul = _lanewise("fadd"), _lanewise("fsub"), _lanewise("fmul")


@intrinsic
def positive_part(_typing: Any, value: Any) -> Any:
    def emit(_context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        zero = ir.Constant(_VECTOR, None)
        return builder.select(builder.fcmp_ordered(">", args[0], zero), args[0], zero)

    return vector(vector), emit


@intrinsic
def total(_typing: Any, value: Any) -> Any:
    def emit(_context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        lanes = args[0]
        for half in (4, 2, 1):
            low = _shuffle(builder, lanes, lanes, list(range(half)))
            high = _shuffle(builder, lanes, lanes, list(range(half, 2 * half)))
            lanes = builder.fadd(low, high)
        return builder.extract_element(lanes, ir.IntType(32)(0))

    return types.float32(vector), emit


@intrinsic
def load_transposed(_typing: Any, array: Any, index: Any, stride: Any) -> Any:
    """The columns of the 8 x 8 block whose rows start `stride` apart."""
    result = types.UniTuple(vector, LANES)

    def emit(context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        data, first, step = args
        rows = []
        for row in range(LANES):
            at = builder.add(first, builder.mul(step, cgutils.intp_t(row)))
            rows.append(builder.load(_address(context, builder, array, data, at), align=4))
        for _ in range(3):  # three perfect shuffles transpose eight rows
            rows = [
                _shuffle(builder, rows[row], rows[row + 4], lanes)
                for row in range(4)
                for lanes in ([0, 8, 1, 9, 2, 10, 3, 11], [4, 12, 5, 13, 6, 14, 7, 15])
            ]
        return context.make_tuple(builder, result, rows)

    return result(array, types.intp, types.intp), emit

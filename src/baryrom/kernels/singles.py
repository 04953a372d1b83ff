"""Sixteen single-precision numbers as one Numba value: twice the pace of `lanes`, for sums."""

import operator
from typing import Any, TypeAlias

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, models, overload, register_model

from baryrom.kernels.lanes import WIDTH

SINGLES_WIDTH = 2 * WIDTH

Singles: TypeAlias = Any  # for annotations: the value exists in compiled code only

_FLOATS = ir.VectorType(ir.FloatType(), SINGLES_WIDTH)
_INT32 = ir.IntType(32)


class _SinglesType(types.Type):
    def __init__(self) -> None:
        super().__init__(name="singles")


_singles = _SinglesType()


@register_model(_SinglesType)
class _SinglesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _SinglesType) -> None:
        super().__init__(manager, kind, _FLOATS)


def shuffle(builder: Any, first: Any, second: Any, order: list[int]) -> Any:
    """Return the lanes `order` of two LLVM vectors of any one type, laid end to end."""
    return builder.shuffle_vector(first, second, ir.VectorType(_INT32, len(order))(order))


def _as_singles(context: Any, builder: Any, value: Any, kind: Any) -> Any:
    """Return a value as a vector of sixteen singles, putting a plain number in every lane."""
    if kind == _singles:
        return value
    number = context.cast(builder, value, kind, types.float32)
    vector = builder.insert_element(_FLOATS(None), number, _INT32(0))
    return shuffle(builder, vector, vector, [0] * SINGLES_WIDTH)


def _define_operator(symbol: Any, instruction: str) -> None:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        operands = zip(arguments, signature.args, strict=True)
        vectors = [_as_singles(context, builder, value, kind) for value, kind in operands]
        return getattr(builder, instruction)(*vectors, flags=["contract"])

    apply = intrinsic(lambda typing, a, b: (_singles(a, b), generate))
    overload(symbol, jit_options={"forceinline": True})(
        lambda a, b: (lambda a, b: apply(a, b)) if _singles in (a, b) else None
    )


_define_operator(operator.add, "fadd")
_define_operator(operator.sub, "fsub")
_define_operator(operator.mul, "fmul")
_define_operator(operator.truediv, "fdiv")


@intrinsic
def narrowed(typing: Any, low: Any, high: Any) -> Any:
    """Round two vectors of eight doubles, and join them into one of sixteen singles."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        low, high = arguments
        return builder.fptrunc(shuffle(builder, low, high, list(range(SINGLES_WIDTH))), _FLOATS)

    return _singles(low, high), generate


@intrinsic
def reciprocal_within(typing: Any, value: Any, limit: Any) -> Any:
    """Return 1/value in each lane where |value| is below `limit`, and zero in the others."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        x, bound = arguments[0], _as_singles(context, builder, arguments[1], limit)
        inside = builder.fcmp_ordered("<", builder.fmul(x, x), builder.fmul(bound, bound))
        reciprocal = builder.fdiv(_FLOATS([1.0] * SINGLES_WIDTH), x)
        return builder.select(inside, reciprocal, _FLOATS(None))

    return _singles(_singles, limit), generate


def _across_lanes(comparison: str) -> Any:
    """Make an operation that returns the lane which wins this comparison with all the others."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        value = arguments[0]
        for step in (8, 4, 2, 1):
            other = shuffle(builder, value, value, [k ^ step for k in range(SINGLES_WIDTH)])
            value = builder.select(builder.fcmp_ordered(comparison, value, other), value, other)
        return builder.extract_element(value, _INT32(0))

    return intrinsic(lambda typing, value: (types.float32(_singles), generate))


least_single, most_single = _across_lanes("<"), _across_lanes(">")


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    kind = signature.args[0]
    if kind.layout != "C" or kind.dtype != types.float32:
        raise TypeError(f"singles need a C-contiguous array of float32, not {kind}")
    data = context.make_array(kind)(context, builder, arguments[0]).data
    return builder.bitcast(builder.gep(data, [arguments[1]]), _FLOATS.as_pointer())


@intrinsic
def load_singles(typing: Any, array: Any, start: Any) -> Any:
    """Load sixteen consecutive elements of a float32 array, from `start`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, signature, arguments), align=4)

    return _singles(array, types.int64), generate


@intrinsic
def store_singles(typing: Any, array: Any, start: Any, value: Any) -> Any:
    """Write sixteen consecutive elements of a float32 array, from `start`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        builder.store(arguments[2], _address(context, builder, signature, arguments), align=4)
        return context.get_dummy_value()

    return types.none(array, types.int64, _singles), generate

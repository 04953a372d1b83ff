"""Eight doubles as one Numba value, with the arithmetic that the kernels need.

LLVM's own vectoriser keeps to 256 bits, and gives up on masked ends, table rows and logarithms.
These operations state the vectors outright. They are portable LLVM: a processor with narrower
registers runs each as two or four instructions.

Each of the eight is a lane. `+`, `-`, `*` and `/` act lane by lane, and a plain number stands for
itself in every lane. `<`, `>` and `!=` give a mask, for `where` and `any_lane`. No other operator
is defined, so −x is written `0.0 - x`. An index into an array counts elements in memory order,
whatever the array's shape, and is not checked. This adds one to each element of an array:

    for at in range(0, values.size, WIDTH):
        count = values.size - at  # eight or more, except at the end
        store_some(values, at, count, load_some(values, at, count) + 1.0)

An operation that a `kernel` uses needs a twin of the same name in `plain_lanes`.
"""

import operator
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model

WIDTH = 8
LANE_NUMBERS = np.arange(float(WIDTH))  # `load(LANE_NUMBERS, 0)` is 0, 1, ... 7

Lanes: TypeAlias = Any  # for annotations: the value exists in compiled code only

_DOUBLES = ir.VectorType(ir.DoubleType(), WIDTH)
_SINGLES = ir.VectorType(ir.FloatType(), WIDTH)
_INTEGERS = ir.VectorType(ir.IntType(64), WIDTH)
_FLAGS = ir.VectorType(ir.IntType(1), WIDTH)
_INT32 = ir.IntType(32)


class _VectorType(types.Type):
    def __init__(self, name: str) -> None:
        super().__init__(name=name)


_lanes = _VectorType("lanes")
_mask = _VectorType("mask")


@register_model(_VectorType)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _VectorType) -> None:
        super().__init__(manager, kind, _DOUBLES if kind == _lanes else _FLAGS)


def _shuffle(builder: Any, first: Any, second: Any, order: list[int]) -> Any:
    return builder.shuffle_vector(first, second, ir.Constant(ir.VectorType(_INT32, WIDTH), order))


def _broadcast(builder: Any, value: Any) -> Any:
    vector = builder.insert_element(ir.VectorType(value.type, WIDTH)(None), value, _INT32(0))
    return _shuffle(builder, vector, vector, [0] * WIDTH)


def _call(builder: Any, name: str, result: Any, *arguments: Any) -> Any:
    kind = ir.FunctionType(result, [argument.type for argument in arguments])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), arguments)


def _operation(result: Any, emit: Callable[..., Any], *kinds: Any) -> Any:
    """Return the Numba signature and code generator of `emit(builder, *vectors)`.

    An argument that is a plain number is put in every lane.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        vectors = [
            value
            if isinstance(kind, _VectorType)
            else _broadcast(builder, context.cast(builder, value, kind, types.float64))
            for value, kind in zip(arguments, signature.args, strict=True)
        ]
        return emit(builder, *vectors)

    return result(*kinds), generate


def _unary(emit: Callable[..., Any], result: Any = _lanes) -> Any:
    return intrinsic(lambda typing, a: _operation(result, emit, a))


def _binary(emit: Callable[..., Any], result: Any = _lanes) -> Any:
    return intrinsic(lambda typing, a, b: _operation(result, emit, a, b))


def _ternary(emit: Callable[..., Any]) -> Any:
    return intrinsic(lambda typing, a, b, c: _operation(_lanes, emit, a, b, c))


def _llvm(name: str) -> Callable[..., Any]:
    return lambda builder, *vectors: _call(builder, f"llvm.{name}.v8f64", _DOUBLES, *vectors)


def _define_operator(symbols: list[Any], emit: Callable[..., Any], result: Any = _lanes) -> None:
    """Make the Python operators `symbols` compile to `emit` wherever either operand is lanes."""
    apply = _binary(emit, result)

    def implementation_for(a, b):  # type: ignore[no-untyped-def]  # Numba compares the signatures
        if _lanes not in (a, b):
            return None
        return lambda a, b: apply(a, b)

    for symbol in symbols:
        overload(symbol, jit_options={"forceinline": True})(implementation_for)


def _fusable(name: str) -> Callable[..., Any]:
    """Return an emitter of the LLVM instruction `name` that may be fused with its neighbour.

    a·b + c then rounds only once.
    """
    return lambda builder, a, b: getattr(builder, name)(a, b, flags=["contract"])


def _larger(builder: Any, a: Any, b: Any) -> Any:
    return builder.select(builder.fcmp_ordered(">", a, b), a, b)


def _smaller(builder: Any, a: Any, b: Any) -> Any:
    return builder.select(builder.fcmp_ordered("<", a, b), a, b)


_define_operator([operator.add, operator.iadd], _fusable("fadd"))
_define_operator([operator.sub, operator.isub], _fusable("fsub"))
_define_operator([operator.mul, operator.imul], _fusable("fmul"))
_define_operator([operator.truediv], _fusable("fdiv"))
_define_operator([operator.lt], lambda builder, a, b: builder.fcmp_ordered("<", a, b), _mask)
_define_operator([operator.gt], lambda builder, a, b: builder.fcmp_ordered(">", a, b), _mask)
_define_operator([operator.ne], lambda builder, a, b: builder.fcmp_ordered("!=", a, b), _mask)

spread = _unary(lambda builder, value: value)  # one number in every lane
sqrt = _unary(_llvm("sqrt"))
magnitude = _unary(_llvm("fabs"))
nearest = _unary(_llvm("rint"))
floor = _unary(_llvm("floor"))
copysign = _binary(_llvm("copysign"))
exact_fma = _ternary(_llvm("fma"))  # a·b + c with one rounding, on any processor
where = _ternary(lambda builder, mask, a, b: builder.select(mask, a, b))
maximum, minimum = _binary(_larger), _binary(_smaller)
swap_pairs = _unary(lambda builder, a: _shuffle(builder, a, a, [k ^ 1 for k in range(WIDTH)]))
any_lane = _unary(
    lambda builder, mask: _call(builder, "llvm.vector.reduce.or.v8i1", ir.IntType(1), mask),
    types.boolean,
)
lane_max = _unary(
    lambda builder, a: _call(builder, "llvm.vector.reduce.fmax.v8f64", ir.DoubleType(), a),
    types.float64,
)


def _across_lanes(combine: Callable[..., Any]) -> Any:
    def emit(builder: Any, value: Any) -> Any:
        for step in (4, 2, 1):
            swapped = _shuffle(builder, value, value, [k ^ step for k in range(WIDTH)])
            value = combine(builder, value, swapped)
        return builder.extract_element(value, _INT32(0))

    return _unary(emit, types.float64)


lane_sum = _across_lanes(lambda builder, a, b: builder.fadd(a, b))
lane_least, lane_most = _across_lanes(_smaller), _across_lanes(_larger)  # quick, if none is NaN


def _on_bits(name: str) -> Any:
    """Return an intrinsic that applies the integer instruction `name` to each lane's bits.

    Its second operand is one integer, or other lanes.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        bits = builder.bitcast(arguments[0], _INTEGERS)
        other = arguments[1] if signature.args[1] == _lanes else _broadcast(builder, arguments[1])
        result = getattr(builder, name)(bits, builder.bitcast(other, _INTEGERS))
        return builder.bitcast(result, _DOUBLES)

    return intrinsic(lambda typing, a, b: (_lanes(a, b if b == _lanes else types.int64), generate))


bits_and = _on_bits("and_")
bits_or = _on_bits("or_")
bits_add = _on_bits("add")
bits_left = _on_bits("shl")
bits_right = _on_bits("lshr")


@intrinsic
def lane_low_bits(typing: Any, value: Any, index: Any) -> Any:
    """Return the low 32 bits of lane `index` of a vector, as an integer."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        bits = builder.extract_element(builder.bitcast(arguments[0], _INTEGERS), arguments[1])
        return builder.trunc(bits, _INT32)

    return types.uint32(_lanes, types.int64), generate


@intrinsic
def lane(typing: Any, value: Any, index: Any) -> Any:
    """Return the number in lane `index` of a vector."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.extract_element(*arguments)

    return types.float64(_lanes, types.int64), generate


def _address(
    context: Any, builder: Any, signature: Any, arguments: Any, vector: Any = _DOUBLES
) -> Any:
    """Return a pointer to element `arguments[1]`, in memory order, of the array `arguments[0]`."""
    kind = signature.args[0]
    if kind.layout != "C" or context.get_data_type(kind.dtype) != vector.element:
        raise TypeError(f"lanes need a C-contiguous array of {vector.element}, not {kind}")
    array = context.make_array(kind)(context, builder, arguments[0])
    return builder.bitcast(builder.gep(array.data, [arguments[1]]), vector.as_pointer())


def _first_lanes(builder: Any, count: Any) -> Any:
    """Return a mask that is true in the first `count` lanes."""
    return builder.icmp_signed("<", _INTEGERS(list(range(WIDTH))), _broadcast(builder, count))


@intrinsic
def load(typing: Any, array: Any, start: Any) -> Any:
    """Load eight consecutive elements of an array, from `start`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, signature, arguments), align=8)

    return _lanes(array, types.int64), generate


@intrinsic
def load_widened(typing: Any, array: Any, start: Any) -> Any:
    """Load eight consecutive single-precision elements, as doubles."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address = _address(context, builder, signature, arguments, _SINGLES)
        return builder.fpext(builder.load(address, align=4), _DOUBLES)

    return _lanes(array, types.int64), generate


@intrinsic
def store_narrowed(typing: Any, array: Any, start: Any, value: Any) -> Any:
    """Write eight doubles to a single-precision array, from `start`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address = _address(context, builder, signature, arguments, _SINGLES)
        builder.store(builder.fptrunc(arguments[2], _SINGLES), address, align=4)
        return context.get_dummy_value()

    return types.none(array, types.int64, _lanes), generate


@intrinsic
def store(typing: Any, array: Any, start: Any, value: Any) -> Any:
    """Write eight consecutive elements of an array, from `start`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        builder.store(arguments[2], _address(context, builder, signature, arguments), align=8)
        return context.get_dummy_value()

    return types.none(array, types.int64, _lanes), generate


@intrinsic
def load_some(typing: Any, array: Any, start: Any, count: Any) -> Any:
    """Load up to `count` elements from `start`. The other lanes are zero and touch no memory."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address = _address(context, builder, signature, arguments)
        operands = address, _INT32(8), _first_lanes(builder, arguments[2]), _DOUBLES(None)
        return _call(builder, "llvm.masked.load.v8f64.p0", _DOUBLES, *operands)

    return _lanes(array, types.int64, types.int64), generate


@intrinsic
def load_some_integers(typing: Any, array: Any, start: Any, count: Any) -> Any:
    """Load up to `count` 32-bit integers from `start`, as doubles. The other lanes are zero."""
    vector = ir.VectorType(_INT32, WIDTH)

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address = _address(context, builder, signature, arguments, vector)
        operands = address, _INT32(4), _first_lanes(builder, arguments[2]), vector(None)
        integers = _call(builder, "llvm.masked.load.v8i32.p0", vector, *operands)
        return builder.sitofp(integers, _DOUBLES)

    return _lanes(array, types.int64, types.int64), generate


@intrinsic
def store_some(typing: Any, array: Any, start: Any, count: Any, value: Any) -> Any:
    """Write up to `count` lanes to consecutive elements of an array, from `start`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address = _address(context, builder, signature, arguments)
        operands = arguments[3], address, _INT32(8), _first_lanes(builder, arguments[2])
        _call(builder, "llvm.masked.store.v8f64.p0", ir.VoidType(), *operands)
        return context.get_dummy_value()

    return types.none(array, types.int64, types.int64, _lanes), generate


@intrinsic
def prefetch(typing: Any, array: Any, start: Any) -> Any:
    """Start loading an array's element into the CPU cache. `start` may lie outside the array."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
        address = builder.bitcast(builder.gep(data, [arguments[1]]), cgutils.voidptr_t)
        for_reading, to_nearest_cache, is_data = _INT32(0), _INT32(3), _INT32(1)
        operands = address, for_reading, to_nearest_cache, is_data
        _call(builder, "llvm.prefetch.p0", ir.VoidType(), *operands)
        return context.get_dummy_value()

    return types.none(array, types.int64), generate


@intrinsic
def to_boundary(typing: Any, array: Any, start: Any) -> Any:
    """Return how many array elements lie between `start` and the next cache line: 0 to 7."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        word = ir.IntType(64)
        address = builder.ptrtoint(_address(context, builder, signature, arguments), word)
        return builder.and_(builder.lshr(builder.neg(address), word(3)), word(WIDTH - 1))

    return types.int64(array, types.int64), generate


@intrinsic
def gather(typing: Any, array: Any, start: Any, offsets: Any) -> Any:
    """Load an array's elements at `start` plus the whole number in each lane of `offsets`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        origin = _address(context, builder, signature, arguments)
        origin = builder.bitcast(origin, ir.DoubleType().as_pointer())
        numbers, result = builder.fptosi(arguments[2], _INTEGERS), _DOUBLES(None)
        for k in map(_INT32, range(WIDTH)):
            value = builder.load(builder.gep(origin, [builder.extract_element(numbers, k)]))
            result = builder.insert_element(result, value, k)
        return result

    return _lanes(array, types.int64, _lanes), generate


@intrinsic
def transposed(typing: Any, rows: Any) -> Any:
    """Transpose a tuple of eight vectors. Loading whole rows to transpose beats eight gathers."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        block = cgutils.unpack_tuple(builder, arguments[0])
        for step in (4, 2, 1):  # swap the off-diagonal squares of this size
            low = [k + WIDTH - step if k & step else k for k in range(WIDTH)]
            high = [k + step for k in low]
            block = [
                _shuffle(builder, block[k & ~step], block[k | step], high if k & step else low)
                for k in range(WIDTH)
            ]
        return context.make_tuple(builder, rows, block)

    return rows(rows), generate

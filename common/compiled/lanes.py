"""Eight numbers at a time, for kernels: LLVM's portable vectors as a numba type.

The compiler does not vectorise prefix sums or loops over three or four axes by itself, and these
are most of the verifier's time.

Lanes hold int32, float32 or float64. ``+ - *`` act lane by lane, and so does ``/`` on floats.
``< > ==`` give masks, which ``&`` combines. A scalar operand stands for eight copies. Of two types
the result has the later in the list above, except that float32 lanes stay so beside any scalar.

Nothing here checks bounds: an array that is loaded or stored carries `WIDTH` spare entries.
"""

from __future__ import annotations

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic, models, overload, register_model
from numpy.typing import NDArray

WIDTH = 8
Singles = NDArray[np.float32]

_INT = ir.IntType(32)


class Lanes(types.Type):  # type: ignore[misc]
    """The numba type of `WIDTH` values of one type."""

    def __init__(self, element: Any) -> None:
        self.element = element
        super().__init__(name=f"Lanes({element})")


def _model(manager: Any, lanes: Lanes) -> Any:
    element = manager.lookup(lanes.element).get_value_type()
    return models.PrimitiveModel(manager, lanes, ir.VectorType(element, WIDTH))


register_model(Lanes)(_model)
_INTS, _MASK = Lanes(types.int32), Lanes(types.boolean)
_SINGLES, _DOUBLES = Lanes(types.float32), Lanes(types.float64)


def _operation(result: Callable[..., Any]) -> Callable[[Callable[..., Any]], Any]:
    """Make a kernel function from an emitter of IR, whose type is ``result(*argument types)``.

    The emitter is called with the context, the builder, the signature and the argument values.
    """

    def decorate(emit: Callable[..., Any]) -> Any:
        def typed(_context: Any, *arguments: Any) -> Any:
            def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
                unpacked = [builder.extract_value(values[0], k) for k in range(len(arguments))]
                return emit(context, builder, result(*arguments)(*arguments), *unpacked)

            return result(*arguments)(types.StarArgTuple.from_types(arguments)), generate

        return intrinsic(typed)

    return decorate


def _shuffle(builder: Any, first: Any, second: Any, picks: list[int]) -> Any:
    return builder.shuffle_vector(first, second, ir.VectorType(_INT, WIDTH)(picks))


def _widen(context: Any, builder: Any, value: Any, given: Any, wanted: Lanes) -> Any:
    """Return `value`, a scalar or lanes, as lanes of the wanted type."""
    vector = context.get_value_type(wanted)
    if given == wanted:
        return value
    if isinstance(given, Lanes):
        return builder.sitofp(value, vector) if given == _INTS else builder.fpext(value, vector)
    scalar = context.cast(builder, value, given, wanted.element)
    single = builder.insert_element(vector(None), scalar, _INT(0))
    return _shuffle(builder, single, single, [0] * WIDTH)


def _common(*operands: Any) -> Lanes:
    """Return the type in which operands of these types are combined."""
    for lanes in (_DOUBLES, _SINGLES, _MASK):
        if lanes in operands:
            return lanes
    for lanes in (_DOUBLES, _SINGLES):
        if lanes.element in operands:
            return lanes
    return _INTS


def _operands(context: Any, builder: Any, given: Any, values: Any) -> list[Any]:
    pairs = zip(values, given, strict=True)
    return [_widen(context, builder, value, t, _common(*given)) for value, t in pairs]


def _address(context: Any, builder: Any, array_type: Any, array: Any, index: Any) -> Any:
    data = context.make_array(array_type)(context, builder, array).data
    vector = context.get_value_type(Lanes(array_type.dtype))
    return builder.bitcast(builder.gep(data, [index]), vector.as_pointer())


def _compare(builder: Any, relation: str, left: Any, right: Any) -> Any:
    is_int = left.type.element == _INT
    return (builder.icmp_signed if is_int else builder.fcmp_ordered)(relation, left, right)


def _larger(builder: Any, left: Any, right: Any) -> Any:
    return builder.select(_compare(builder, ">", left, right), left, right)


def _smaller(builder: Any, left: Any, right: Any) -> Any:
    return builder.select(_compare(builder, "<", left, right), left, right)


def _arithmetic(name: str) -> Callable[..., Any]:
    """Return the emitter of "add", "sub", "mul" or "div"."""

    def emit(builder: Any, left: Any, right: Any) -> Any:
        if left.type.element == _INT:
            return getattr(builder, name)(left, right)
        # A fused multiply-add rounds less often, so every margin holds with it too.
        return getattr(builder, "f" + name)(left, right, flags=["contract"])

    return emit


def _fold(builder: Any, lanes: Any, combine: Callable[[Any, Any], Any]) -> Any:
    """Combine all lanes into one value, in three rounds that each pair every lane with another."""
    for step in (4, 2, 1):
        lanes = combine(lanes, _shuffle(builder, lanes, lanes, [i ^ step for i in range(WIDTH)]))
    return builder.extract_element(lanes, _INT(0))


def _bits(builder: Any, mask: Any) -> Any:
    return builder.zext(builder.bitcast(mask, ir.IntType(WIDTH)), ir.IntType(64))


@_operation(lambda array, index: Lanes(array.dtype))
def load(context: Any, builder: Any, signature: Any, array: Any, index: Any) -> Any:
    """``load(array, i)``: the entries of a contiguous array from flat index i on."""
    return builder.load(_address(context, builder, signature.args[0], array, index), align=1)


@_operation(lambda array, index, lanes: types.none)
def store(context: Any, builder: Any, signature: Any, array: Any, index: Any, lanes: Any) -> Any:
    """``store(array, i, lanes)``: the reverse of `load`."""
    builder.store(lanes, _address(context, builder, signature.args[0], array, index), align=1)
    return context.get_dummy_value()


@_operation(_common)
def spread(context: Any, builder: Any, signature: Any, scalar: Any) -> Any:
    """``spread(x)``: x in every lane."""
    return _operands(context, builder, signature.args, [scalar])[0]


@_operation(lambda: _INTS)
def lane_numbers(context: Any, builder: Any, signature: Any) -> Any:
    """``lane_numbers()``: 0, 1, ..., 7."""
    return ir.VectorType(_INT, WIDTH)(list(range(WIDTH)))


@_operation(lambda mask, *choices: _common(*choices))
def where(context: Any, builder: Any, signature: Any, mask: Any, *choices: Any) -> Any:
    """``where(mask, a, b)``, as in NumPy."""
    return builder.select(mask, *_operands(context, builder, signature.args[1:], choices))


@_operation(_common)
def maximum(context: Any, builder: Any, signature: Any, *values: Any) -> Any:
    """``maximum(a, b)``, lane by lane."""
    return _larger(builder, *_operands(context, builder, signature.args, values))


@_operation(_common)
def minimum(context: Any, builder: Any, signature: Any, *values: Any) -> Any:
    """``minimum(a, b)``, lane by lane."""
    return _smaller(builder, *_operands(context, builder, signature.args, values))


@_operation(lambda lanes: _INTS)
def truncate(context: Any, builder: Any, signature: Any, lanes: Any) -> Any:
    """``truncate(floats)``: their integer parts, where those fit an int32."""
    return builder.fptosi(lanes, ir.VectorType(_INT, WIDTH))


@_operation(lambda lanes: _SINGLES)
def single(context: Any, builder: Any, signature: Any, lanes: Any) -> Any:
    """``single(doubles)``: the nearest float32 numbers."""
    return builder.fptrunc(lanes, ir.VectorType(ir.FloatType(), WIDTH))


@_operation(lambda lanes: lanes)
def running_sum(context: Any, builder: Any, signature: Any, lanes: Any) -> Any:
    """``running_sum(integers)``: each lane plus all before it."""
    zero = WIDTH  # shuffles take this index from their second operand
    within_halves = [[i - k if i % 4 >= k else zero for i in range(WIDTH)] for k in (1, 2)]
    for picks in [*within_halves, [zero] * 4 + [3] * 4]:
        lanes = builder.add(lanes, _shuffle(builder, lanes, lanes.type(None), picks))
    return lanes


@_operation(lambda lanes: lanes)
def spread_last(context: Any, builder: Any, signature: Any, lanes: Any) -> Any:
    """``spread_last(lanes)``: the last lane's value in every lane."""
    return _shuffle(builder, lanes, lanes, [WIDTH - 1] * WIDTH)


@_operation(lambda lanes: lanes.element)
def largest(context: Any, builder: Any, signature: Any, lanes: Any) -> Any:
    """``largest(lanes)``: the maximum over the lanes."""
    return _fold(builder, lanes, lambda left, right: _larger(builder, left, right))


@_operation(lambda lanes: lanes.element)
def total(context: Any, builder: Any, signature: Any, lanes: Any) -> Any:
    """``total(lanes)``: the sum over the lanes."""
    return _fold(builder, lanes, lambda left, right: _arithmetic("add")(builder, left, right))


@_operation(lambda mask: types.int64)
def count(context: Any, builder: Any, signature: Any, mask: Any) -> Any:
    """``count(mask)``: the number of true lanes."""
    return builder.ctpop(_bits(builder, mask))


@_operation(lambda mask: types.int64)
def first(context: Any, builder: Any, signature: Any, mask: Any) -> Any:
    """``first(mask)``: the number of the first true lane, or of the last lane if none is."""
    bits = _bits(builder, mask)
    return builder.cttz(builder.or_(bits, bits.type(1 << (WIDTH - 1))), ir.IntType(1)(1))


def _define(symbol: Any, result: Callable[..., Any], emit: Callable[..., Any]) -> None:
    """Give an operator of Python its meaning where an operand is lanes."""

    @_operation(result)
    def apply(context: Any, builder: Any, signature: Any, *values: Any) -> Any:
        return emit(builder, *_operands(context, builder, signature.args, values))

    def choose(left: Any, right: Any) -> Any:
        def implementation(left: Any, right: Any) -> Any:
            return apply(left, right)

        return implementation if isinstance(left, Lanes) or isinstance(right, Lanes) else None

    overload(symbol, jit_options={"forceinline": True})(choose)


for _name in ("add", "sub", "mul"):
    _define(getattr(operator, _name), _common, _arithmetic(_name))
_define(operator.gt, lambda *_: _MASK, lambda builder, *pair: _compare(builder, ">", *pair))
_define(operator.lt, lambda *_: _MASK, lambda builder, *pair: _compare(builder, "<", *pair))
_define(operator.eq, lambda *_: _MASK, lambda builder, *pair: _compare(builder, "==", *pair))
_define(operator.truediv, _common, _arithmetic("div"))
_define(operator.and_, _common, lambda builder, *pair: builder.and_(*pair))

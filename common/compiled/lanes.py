"""Eight numbers at a time, for kernels: LLVM's portable vectors as a numba type.

The compiler does not vectorise prefix sums or loops over three or four axes by itself, and these
are most of the verifier's time.

Lanes hold int32, float32 or float64. ``+ - *`` act lane by lane, and so does ``/`` on floats.
``< <= == >= >`` give masks, which ``&`` and ``|`` combine. A scalar operand stands for eight
copies. Of two types the result has the later in the list above, except that float32 lanes stay so
beside any scalar. Lanes of int64, loaded from such an array, are words of bits: they mix only with
each other and with scalars, and ``&``, ``|`` and ``^`` act on their bits.

`load_wide` and `from_bits` give `WIDE` lanes instead, as many as a word has bits, and `loader`,
`spreader` and `numberer` serve any power of 2. The operators and all functions but `single` take
lanes of any width.

Nothing here checks bounds: an array that is loaded or stored carries `WIDTH` spare entries.
"""

from __future__ import annotations

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable
from numpy.typing import NDArray

WIDTH = 8
WIDE = 64
Singles = NDArray[np.float32]

_INT = ir.IntType(32)


class Lanes(types.Type):  # type: ignore[misc]
    """The numba type of `width` values of one type."""

    def __init__(self, element: Any, width: int = WIDTH) -> None:
        self.element, self.width = element, width
        super().__init__(name=f"Lanes({element}, {width})")


def _model(manager: Any, lanes: Lanes) -> Any:
    element = manager.lookup(lanes.element).get_value_type()
    return models.PrimitiveModel(manager, lanes, ir.VectorType(element, lanes.width))


register_model(Lanes)(_model)
_SINGLES = Lanes(types.float32)


def operation(result: Callable[..., Any]) -> Callable[[Callable[..., Any]], Any]:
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
    return builder.shuffle_vector(first, second, ir.VectorType(_INT, len(picks))(picks))


def _widen(context: Any, builder: Any, value: Any, given: Any, wanted: Lanes) -> Any:
    """Return `value`, a scalar or lanes, as lanes of the wanted type."""
    vector = context.get_value_type(wanted)
    if given == wanted:
        return value
    if isinstance(given, Lanes):
        return (builder.sitofp if given.element == types.int32 else builder.fpext)(value, vector)
    scalar = context.cast(builder, value, given, wanted.element)
    single = builder.insert_element(vector(None), scalar, _INT(0))
    return _shuffle(builder, single, single, [0] * wanted.width)


def _common(*operands: Any) -> Lanes:
    """Return the type in which operands of these types are combined."""
    width = next((given.width for given in operands if isinstance(given, Lanes)), WIDTH)
    for element in (types.float64, types.float32, types.int64, types.boolean):
        if Lanes(element, width) in operands:
            return Lanes(element, width)
    for element in (types.float64, types.float32):
        if element in operands:
            return Lanes(element, width)
    return Lanes(types.int32, width)


def _compared(*operands: Any) -> Lanes:
    return Lanes(types.boolean, _common(*operands).width)


def _operands(context: Any, builder: Any, given: Any, values: Any) -> list[Any]:
    pairs = zip(values, given, strict=True)
    return [_widen(context, builder, value, t, _common(*given)) for value, t in pairs]


def _address(context: Any, builder: Any, given: Any, array: Any, index: Any, vector: Any) -> Any:
    """Return a pointer to a `vector` at a flat index. A pointer need not know what it points to."""
    data = context.make_array(given)(context, builder, array).data
    entry = builder.gep(data, [index], source_etype=vector.element)
    return builder.bitcast(entry, vector.as_pointer())


def loader(width: int) -> Any:
    """Return ``load(array, i)``, which gives `width` entries of a contiguous array from i on."""

    @operation(lambda array, index: Lanes(array.dtype, width))
    def load(context: Any, builder: Any, signature: Any, array: Any, index: Any) -> Any:
        vector = context.get_value_type(signature.return_type)
        address = _address(context, builder, signature.args[0], array, index, vector)
        return builder.load(address, align=1, typ=vector)

    return load


def _compare(builder: Any, relation: str, left: Any, right: Any) -> Any:
    is_int = isinstance(left.type.element, ir.IntType)
    return (builder.icmp_signed if is_int else builder.fcmp_ordered)(relation, left, right)


def _larger(builder: Any, left: Any, right: Any) -> Any:
    return builder.select(_compare(builder, ">", left, right), left, right)


def _smaller(builder: Any, left: Any, right: Any) -> Any:
    return builder.select(_compare(builder, "<", left, right), left, right)


def _arithmetic(name: str) -> Callable[..., Any]:
    """Return the emitter of "add", "sub", "mul" or "div"."""

    def emit(builder: Any, left: Any, right: Any) -> Any:
        if isinstance(left.type.element, ir.IntType):
            return getattr(builder, name)(left, right)
        # A fused multiply-add rounds less often, so every margin holds with it too.
        return getattr(builder, "f" + name)(left, right, flags=["contract"])

    return emit


def _fold(builder: Any, lanes: Any, combine: Callable[[Any, Any], Any]) -> Any:
    """Combine all lanes into one value, in rounds that each pair the lower half with the upper."""
    while lanes.type.count > 1:
        picks, half = list(range(lanes.type.count)), lanes.type.count // 2
        lower, upper = (_shuffle(builder, lanes, lanes, p) for p in (picks[:half], picks[half:]))
        lanes = combine(lower, upper)
    return builder.extract_element(lanes, _INT(0))


def _bits(builder: Any, mask: Any) -> Any:
    return builder.zext(builder.bitcast(mask, ir.IntType(mask.type.count)), ir.IntType(64))


load = loader(WIDTH)
"""``load(array, i)``: the entries of a contiguous array from flat index i on."""

load_wide = loader(WIDE)
"""``load_wide(array, i)``: as `load`, for `WIDE` entries."""


@operation(lambda array, index, lanes: types.none)
def store(context: Any, builder: Any, signature: Any, array: Any, index: Any, lanes: Any) -> Any:
    """``store(array, i, lanes)``: the reverse of `load`."""
    address = _address(context, builder, signature.args[0], array, index, lanes.type)
    builder.store(lanes, address, align=1)
    return context.get_dummy_value()


def spreader(width: int) -> Any:
    """Return ``spread(x)``, which gives `width` lanes of x."""

    @operation(lambda scalar: Lanes(_common(scalar).element, width))
    def spread(context: Any, builder: Any, signature: Any, scalar: Any) -> Any:
        return _widen(context, builder, scalar, signature.args[0], signature.return_type)

    return spread


def numberer(width: int) -> Any:
    """Return ``lane_numbers()``, which gives 0, 1, ... in `width` lanes."""

    @operation(lambda: Lanes(types.int32, width))
    def lane_numbers(context: Any, builder: Any, signature: Any) -> Any:
        return ir.VectorType(_INT, width)(list(range(width)))

    return lane_numbers


spread = spreader(WIDTH)
"""``spread(x)``: x in every lane."""

lane_numbers = numberer(WIDTH)
"""``lane_numbers()``: 0, 1, ..., 7."""


@operation(lambda mask, *choices: _common(Lanes(types.int32, mask.width), *choices))
def where(context: Any, builder: Any, signature: Any, mask: Any, *choices: Any) -> Any:
    """``where(mask, a, b)``, as in NumPy."""
    pairs, wanted = zip(choices, signature.args[1:], strict=True), signature.return_type
    return builder.select(mask, *(_widen(context, builder, *pair, wanted) for pair in pairs))


@operation(_common)
def maximum(context: Any, builder: Any, signature: Any, *values: Any) -> Any:
    """``maximum(a, b)``, lane by lane."""
    return _larger(builder, *_operands(context, builder, signature.args, values))


@operation(_common)
def minimum(context: Any, builder: Any, signature: Any, *values: Any) -> Any:
    """``minimum(a, b)``, lane by lane."""
    return _smaller(builder, *_operands(context, builder, signature.args, values))


@operation(lambda lanes: Lanes(types.int32, lanes.width))
def truncate(context: Any, builder: Any, signature: Any, lanes: Any) -> Any:
    """``truncate(floats)``: their integer parts, where those fit an int32."""
    return builder.fptosi(lanes, ir.VectorType(_INT, lanes.type.count))


@operation(lambda x: Lanes(types.float32 if x.element == types.int32 else types.int32, x.width))
def reinterpret(context: Any, builder: Any, signature: Any, lanes: Any) -> Any:
    """``reinterpret(lanes)``: the float32 numbers with the bits of int32 ones, or the reverse."""
    return builder.bitcast(lanes, context.get_value_type(signature.return_type))


@operation(lambda mask: types.int64)
def to_bits(context: Any, builder: Any, signature: Any, mask: Any) -> Any:
    """``to_bits(mask)``: the int64 whose bit k is set if lane k is true."""
    return _bits(builder, mask)


@operation(lambda word: Lanes(types.boolean, WIDE))
def from_bits(context: Any, builder: Any, signature: Any, word: Any) -> Any:
    """``from_bits(word)``: the reverse of `to_bits`, for `WIDE` lanes."""
    return builder.bitcast(word, ir.VectorType(ir.IntType(1), WIDE))


@operation(lambda lanes: _SINGLES)
def single(context: Any, builder: Any, signature: Any, lanes: Any) -> Any:
    """``single(doubles)``: the nearest float32 numbers."""
    return builder.fptrunc(lanes, ir.VectorType(ir.FloatType(), WIDTH))


@operation(lambda lanes: lanes)
def running_sum(context: Any, builder: Any, signature: Any, lanes: Any) -> Any:
    """``running_sum(integers)``: each lane plus all before it."""
    width = zero = lanes.type.count  # shuffles take this index from their second operand
    for distance in (2**k for k in range(width.bit_length() - 1)):
        picks = [i - distance if i >= distance else zero for i in range(width)]
        lanes = builder.add(lanes, _shuffle(builder, lanes, lanes.type(None), picks))
    return lanes


@operation(lambda lanes: lanes)
def spread_last(context: Any, builder: Any, signature: Any, lanes: Any) -> Any:
    """``spread_last(lanes)``: the last lane's value in every lane."""
    return _shuffle(builder, lanes, lanes, [lanes.type.count - 1] * lanes.type.count)


@operation(lambda lanes: lanes.element)
def largest(context: Any, builder: Any, signature: Any, lanes: Any) -> Any:
    """``largest(lanes)``: the maximum over the lanes."""
    return _fold(builder, lanes, lambda left, right: _larger(builder, left, right))


@operation(lambda lanes: lanes.element)
def total(context: Any, builder: Any, signature: Any, lanes: Any) -> Any:
    """``total(lanes)``: the sum over the lanes."""
    return _fold(builder, lanes, lambda left, right: _arithmetic("add")(builder, left, right))


@operation(lambda mask: types.int64)
def count(context: Any, builder: Any, signature: Any, mask: Any) -> Any:
    """``count(mask)``: the number of true lanes."""
    return builder.ctpop(_bits(builder, mask))


@operation(lambda mask: types.int64)
def first(context: Any, builder: Any, signature: Any, mask: Any) -> Any:
    """``first(mask)``: the number of the first true lane, or of the last lane if none is."""
    bits = _bits(builder, mask)
    return builder.cttz(builder.or_(bits, bits.type(1 << (mask.type.count - 1))), ir.IntType(1)(1))


def _define(symbol: Any, result: Callable[..., Any], emit: Callable[..., Any]) -> None:
    """Give an operator of Python its meaning where an operand is lanes.

    Numba's `overload` would be shorter, but compiles a function for each pair of operand types.
    """

    def typer(left: Any, right: Any) -> Any:
        return result(left, right) if isinstance(left, Lanes) or isinstance(right, Lanes) else None

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return emit(builder, *_operands(context, builder, signature.args, values))

    type_callable(symbol)(lambda _context: typer)
    for scalar in (types.Number, types.Boolean):
        lower_builtin(symbol, Lanes, scalar)(generate)
        lower_builtin(symbol, scalar, Lanes)(generate)
    lower_builtin(symbol, Lanes, Lanes)(generate)


def _comparison(relation: str) -> Callable[..., Any]:
    return lambda builder, left, right: _compare(builder, relation, left, right)


for _name in ("add", "sub", "mul"):
    _define(getattr(operator, _name), _common, _arithmetic(_name))
for _name, _relation in {"lt": "<", "le": "<=", "eq": "==", "ge": ">=", "gt": ">"}.items():
    _define(getattr(operator, _name), _compared, _comparison(_relation))
_define(operator.truediv, _common, _arithmetic("div"))
_define(operator.and_, _common, lambda builder, *pair: builder.and_(*pair))
_define(operator.or_, _common, lambda builder, *pair: builder.or_(*pair))
_define(operator.xor, _common, lambda builder, *pair: builder.xor(*pair))

"""The few operations of these kernels that are written in LLVM's own terms."""

from __future__ import annotations

from functools import reduce
from typing import Any

from llvmlite import ir
from numba import types

from ....common.compiled import lanes

LINES = 32
"""The lanes of `load_lines`. With 8, the screen takes twice as long: each edge ends in a branch."""

RANKS = 16
"""The lanes of the branch and bound. With 8, large sets take a fifth longer, and tiny ones less."""

_WORD = ir.IntType(64)


@lanes.operation(lambda: types.none)
def keep_loops_plain(context: Any, builder: Any, signature: Any) -> Any:
    """In a kernel, stop the compiler from unrolling and vectorising its loops.

    Where loops go round a few times, that saves a quarter of the time and a third of the compiling.
    """
    builder.function.attributes.add("optsize")
    return context.get_dummy_value()


@lanes.operation(lambda mask: types.int64)
def last_true(context: Any, builder: Any, signature: Any, mask: Any) -> Any:
    """``last_true(mask)``: the number of the last true lane; there must be one."""
    bits = builder.zext(builder.bitcast(mask, ir.IntType(mask.type.count)), _WORD)
    return builder.sub(_WORD(63), builder.ctlz(bits, ir.IntType(1)(1)))


load_lines = lanes.loader(LINES)
"""``load_lines(array, i)``: as `lanes.load`, for `LINES` entries."""

# The same as their namesakes in `lanes`, for `RANKS` lanes.
load_ranks = lanes.loader(RANKS)
spread_ranks = lanes.spreader(RANKS)
rank_numbers = lanes.numberer(RANKS)


@lanes.operation(lambda pool, dtype, *shape: types.Array(dtype.instance_type, len(shape), "C"))
def carve(context: Any, builder: Any, signature: Any, pool: Any, _: Any, *shape: Any) -> Any:
    """``carve(pool, dtype, *shape)``: as `np.empty`, but from an int64 array and in no time.

    The pool's first entry counts the entries in use, and each element takes one. Nothing else
    is read or written, so a pool that is too small still counts rightly. The result may be used
    only if the pool is large enough, and only while the caller keeps the pool alive.
    """
    words = context.make_array(signature.args[0])(context, builder, pool).data
    kind = signature.return_type
    used = builder.load(words, typ=_WORD)
    element = context.get_data_type(kind.dtype)
    builder.store(builder.add(used, reduce(builder.mul, shape)), words)
    size = _WORD(context.get_abi_sizeof(element))
    strides = [reduce(builder.mul, shape[k + 1 :], size) for k in range(len(shape))]
    array = context.make_array(kind)(context, builder)
    start = builder.gep(words, [used], source_etype=_WORD)
    data = builder.bitcast(start, element.as_pointer())
    context.populate_array(
        array, data=data, shape=shape, strides=strides, itemsize=size, meminfo=None
    )
    return array._getvalue()

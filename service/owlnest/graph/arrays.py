"""The array types that all data is held in, and the decorator that compiles loops over them."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from llvmlite import ir
from numba.extending import intrinsic
from numpy.typing import NDArray

Ids = NDArray[np.int32]
"""Term numbers, or other small numbers that stand for something."""
Offsets = NDArray[np.int64]
"""Positions in another array."""
Bytes = NDArray[np.uint8]
Mask = NDArray[np.bool_]

NO_TERM = -1
"""In place of a term number: an unbound variable, an unknown term, or the default graph."""
NO_IDS: Ids = np.empty(0, np.int32)

_Function = TypeVar("_Function", bound=Callable[..., Any])


def kernel(function: _Function) -> _Function:
    """Compile on first use, keep the machine code on disk, and let other threads run meanwhile."""
    return cast(_Function, numba.njit(cache=True, nogil=True)(function))


def loop_kernel(function: _Function) -> _Function:
    """A kernel that allocates nothing, and so can do without reference counting in its inner loops."""
    return cast(_Function, numba.njit(cache=True, nogil=True, _nrt=False)(function))


def inlined(function: _Function) -> _Function:
    """A piece of a kernel. Inlining spares the reference counting that a call does on each array."""
    return cast(_Function, numba.njit(inline="always")(function))


@intrinsic  # type: ignore[untyped-decorator]
def prefetch(_typing: Any, array: Any, position: Any) -> Any:
    """In a kernel: start loading `array[position]`, which will be needed soon. No position is out of bounds for this.

    Large graphs are walked at the speed of memory, and this lets many loads be under way at once.
    """

    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        address = builder.gep(context.make_array(array)(context, builder, arguments[0]).data, [arguments[1]])
        word, byte_pointer = ir.IntType(32), ir.IntType(8).as_pointer()
        kind = ir.FunctionType(ir.VoidType(), [byte_pointer, word, word, word])
        function = builder.module.declare_intrinsic("llvm.prefetch", [byte_pointer], kind)
        builder.call(function, [builder.bitcast(address, byte_pointer), word(0), word(3), word(1)])
        return context.get_dummy_value()

    return numba.void(array, numba.int64), generate


def as_ids(values: Any) -> Ids:
    """A contiguous, writable int32 array: any other layout would compile each kernel once more."""
    ids = np.ascontiguousarray(values, np.int32)
    return ids if ids.flags.writeable else ids.copy()


def offsets_of(lengths: NDArray[Any]) -> Offsets:
    """Where each of consecutive runs starts, and at the end where the last one stops."""
    offsets = np.zeros(len(lengths) + 1, np.int64)
    np.cumsum(lengths, out=offsets[1:])
    return offsets


@kernel
def expand_runs(starts: Offsets, stops: Offsets) -> tuple[Offsets, Offsets]:
    """Every position in the runs `starts[i]:stops[i]`, as the pair of arrays (i, position)."""
    total = (stops - starts).sum()
    runs, positions = np.empty(total, np.int64), np.empty(total, np.int64)
    filled = 0
    for run in range(len(starts)):
        for position in range(starts[run], stops[run]):
            runs[filled], positions[filled] = run, position
            filled += 1
    return runs, positions


@inlined
def copy_into(source: NDArray[Any], target: NDArray[Any]) -> None:
    """In a kernel, this loop becomes a block copy; slice assignment does not."""
    for position in range(len(source)):
        target[position] = source[position]


def looked_up(table: NDArray[Any], keys: Ids | Offsets, default: Any) -> NDArray[Any]:
    """`table[keys]`, with `default` (one value, or one for each key) for keys beyond the table's end."""
    if not len(table):
        return np.broadcast_to(default, keys.shape).astype(table.dtype)
    values = table.take(keys, mode="clip")
    return np.where(keys < len(table), values, default) if keys.max(initial=0) >= len(table) else values


def padded(values: Ids, size: int, filler: int) -> Ids:
    return np.concatenate([values, np.full(size - len(values), filler, np.int32)]) if size > len(values) else values

"""numpy arrays of expressions. This module is imported when the first one is made."""

import math
import operator
from collections.abc import Callable, Hashable, Sequence
from itertools import product
from typing import Any, Final

import numpy as np

from backtrail.model.errors import ModelError
from backtrail.model.expression import BOOLEAN, Expr, Var, boolean, boxed, factored, sum_of
from backtrail.model.functions import all_of, any_of, element, maximum, minimum
from backtrail.model.values import as_written


class Array(np.ndarray[Any, Any]):
    """An array whose comparisons are conditions, and whose sums are one node for each cell.

    An index that is an expression makes an ``element``. It hashes by identity, to be a hint's key.
    """

    __hash__ = object.__hash__  # type: ignore[assignment]

    def __array_ufunc__(self, ufunc: Any, method: str, *inputs: Any, **options: Any) -> Any:
        name, out = ufunc.__name__, options.pop("out", None)
        options.pop("dtype", None)
        if method == "at":  # it works in place, and its second operand is an index
            return ufunc.at(np.asarray(inputs[0]), inputs[1], *map(_cells, inputs[2:]))
        operands = [_cells(one) for one in inputs]
        if method == "reduce" and name in _FOLDS:
            result = _folded(_FOLDS[name], operands[0], **options)
        elif name == "matmul":
            result = _matrix_product(*operands, **options)
        else:
            if out is not None:
                options["out"] = tuple(map(np.asarray, out))
            result = getattr(_CELL_BY_CELL.get(name, ufunc), method)(*operands, **options)
        if out is None:
            return _ours(result)
        out[0][...] = result
        return out[0]

    def __array_function__(self, function: Any, types: Any, args: Any, options: Any) -> Any:
        if function is np.dot and not options and all(np.ndim(one) in (1, 2) for one in args):
            return np.matmul(*args)
        return _ours(super().__array_function__(function, types, args, options))

    def dot(self, other: Any) -> Any:  # type: ignore[override]
        return np.dot(self, other)

    def implies(self, other: Any) -> Any:
        """Cell by cell, the condition that ``other`` holds if this does."""
        return ~self | other

    def __getitem__(self, key: Any) -> Any:
        keys = key if type(key) is tuple else (key,)
        for part in keys:
            if isinstance(part, Expr):
                return _chosen(np.asarray(self), keys)
        if isinstance(key, Array):
            if any(map(_is_truth, key.flat)):
                raise ModelError(
                    "conditions cannot be a mask, since the cells that they choose are not known "
                    "until it is solved: multiply by them, as in (x * (x > 2)).sum()"
                )
            return _ours(np.frompyfunc(self.__getitem__, 1, 1)(np.asarray(key)))
        return super().__getitem__(key)


class Labelled(dict[Any, Var]):
    """Variables by their labels, or by tuples of them. A ``:`` for a label gives an ``Array``."""

    __hash__ = object.__hash__  # type: ignore[assignment]

    def __init__(self, axes: Sequence[Sequence[Hashable]], cells: list[Var]) -> None:
        super().__init__(zip(axes[0] if len(axes) == 1 else product(*axes), cells, strict=True))
        self._positions = [{label: at for at, label in enumerate(axis)} for axis in axes]
        self._array = array_of(cells, [len(axis) for axis in axes])

    def __getitem__(self, key: Any) -> Any:
        keys = key if type(key) is tuple and len(self._positions) > 1 else (key,)
        if len(keys) > len(self._positions) or not any(isinstance(k, slice) for k in keys):
            return super().__getitem__(key)
        if any(isinstance(part, slice) and part != slice(None) for part in keys):
            raise ModelError("labels have no ranges: take the array with [:], and slice that")
        pairs = zip(keys, self._positions, strict=False)
        return self._array[tuple([k if isinstance(k, slice) else at[k] for k, at in pairs])]


def array_of(cells: Sequence[Any], shape: Sequence[int]) -> Any:
    """The cells, row by row, as an ``Array``."""
    return np.fromiter(cells, object, len(cells)).reshape(shape).view(Array)


def _is_truth(cell: Any) -> bool:
    """Whether numpy would take its value for a Boolean, and not for a position."""
    if isinstance(cell, Var):
        return cell.kind == BOOLEAN and isinstance(cell.domain, tuple)
    return isinstance(cell, Expr) and cell.kind == BOOLEAN and bool(cell.args)


def _ours(result: Any) -> Any:
    if type(result) is np.ndarray and result.dtype == object:
        return result.view(Array) if result.ndim else result[()]
    return result


def _cells(operand: Any) -> Any:
    """A plain array of Python's own objects, which never overflow."""
    if isinstance(operand, Expr):
        return boxed(operand)
    if hasattr(operand, "mask") and np.ma.is_masked(operand):
        raise ModelError("some cells of an array are masked: drop them or fill them in")
    if hasattr(operand, "__array__"):
        operand = as_written(np.asarray(operand))
    return np.asarray(operand, dtype=object)


def _total(cells: list[Any]) -> Expr:
    pairs = [factored(cell) if isinstance(cell, Expr) else (1, cell) for cell in cells]
    return sum_of([weight for weight, _ in pairs], [item for _, item in pairs])


def _folded(
    fold: Callable[[list[Any]], Expr],
    cells: Any,
    axis: Any = 0,
    keepdims: bool = False,
    where: Any = True,
    initial: Any = None,
) -> Any:
    """Each line of cells along some axes as one expression."""
    axes = list(range(cells.ndim)) if axis is None else np.atleast_1d(axis).tolist()
    moved = np.moveaxis(cells, axes, range(-len(axes), 0))
    shape = moved.shape[: cells.ndim - len(axes)]
    flat = (math.prod(shape), math.prod(moved.shape[len(shape) :]))
    lines = list(moved.reshape(flat))
    if where is not True:
        masks = np.broadcast_to(np.asarray(where, bool), cells.shape)
        masks = np.moveaxis(masks, axes, range(-len(axes), 0)).reshape(flat)
        lines = [line[mask] for line, mask in zip(lines, masks, strict=True)]
    start = [] if initial is None else [initial]
    result = np.asarray(array_of([fold(start + line.tolist()) for line in lines], shape))
    return np.expand_dims(result, axes) if keepdims else result


def _matrix_product(left: Any, right: Any) -> Any:
    if not left.ndim or not right.ndim or left.shape[-1] != right.shape[-min(2, right.ndim)]:
        raise ModelError(f"@ cannot multiply arrays of shapes {left.shape} and {right.shape}")
    if right.ndim > 1:
        right = np.swapaxes(right, -1, -2)
        if left.ndim > 1:
            left, right = left[..., :, None, :], right[..., None, :, :]
    rows, columns = np.broadcast_arrays(left, right)
    shape = rows.shape[:-1]
    cells = [_inner(rows[at].tolist(), columns[at].tolist()) for at in np.ndindex(shape)]
    return np.asarray(array_of(cells, shape))


def _inner(row: list[Any], column: list[Any]) -> Expr:
    for weights, items in ((row, column), (column, row)):
        if not any(issubclass(kind, Expr) for kind in set(map(type, weights))):
            kept = [at for at, w in enumerate(weights) if w != 0 or type(items[at]) is not Var]
            return sum_of([weights[at] for at in kept], [items[at] for at in kept])
    return _total(list(map(operator.mul, row, column)))


def _chosen(cells: Any, keys: tuple[Any, ...]) -> Any:
    """The cells at indices of which some are expressions."""
    if not all(isinstance(key, Expr | slice | int | np.integer) for key in keys):
        raise ModelError("beside a variable, an index must be an integer or a slice")
    cells = cells[tuple([slice(None) if isinstance(key, Expr) else key for key in keys])]
    left = [key for key in keys if isinstance(key, Expr | slice)]
    axes = [axis for axis, key in enumerate(left) if isinstance(key, Expr)]
    indices = [key for key in keys if isinstance(key, Expr)]

    def choose(block: Any, indices: list[Any]) -> Expr:
        if len(indices) > 2:
            return element([choose(part, indices[1:]) for part in block], indices[0])
        return element(block, *indices)

    moved = np.moveaxis(cells, axes, range(-len(axes), 0))
    shape = moved.shape[: -len(axes)]
    chosen = [choose(moved[at], indices) for at in np.ndindex(shape)]
    return _ours(np.asarray(array_of(chosen, shape)))


_FOLDS: Final[dict[str, Callable[[list[Any]], Expr]]] = {
    "add": _total,
    "minimum": minimum,
    "maximum": maximum,
    "logical_and": all_of,
    "logical_or": any_of,
}
_BINARY: Final[dict[str, Callable[[Any, Any], Any]]] = {
    "equal": operator.eq,
    "not_equal": operator.ne,
    "less": operator.lt,
    "less_equal": operator.le,
    "greater": operator.gt,
    "greater_equal": operator.ge,
    "logical_and": operator.and_,
    "logical_or": operator.or_,
    "logical_xor": operator.xor,
    "minimum": lambda a, b: minimum([a, b]),
    "maximum": lambda a, b: maximum([a, b]),
}
_NOT: Final = np.frompyfunc(lambda cell: ~boolean(cell), 1, 1)
_CELL_BY_CELL: Final[dict[str, Any]] = {
    "invert": _NOT,
    "logical_not": _NOT,
    **{name: np.frompyfunc(function, 2, 1) for name, function in _BINARY.items()},
}

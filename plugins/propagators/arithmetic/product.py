"""z = x · y, to bounds consistency over the reals, in constant time.

Schulte and Stuckey, "When do bounds and domain propagation lead to the same search space?", 2005.
Once the signs are known, the rules are those for numbers that are not negative, and each reason
is as weak as its conclusion allows. Until then, intervals are multiplied and divided.
"""

from typing import Final, final

from mypy_extensions import i64

from backtrail.kernel import ON_BOUNDS, ON_CHANGE, Past, Propagator, Store, ne
from backtrail.toolkit import Sum, because_lower, because_upper

from .saturating import HUGE, ceiling, signed_times, times
from .signed import (
    at_most,
    because_bounds,
    bound_of,
    is_lower,
    lower,
    past_lower,
    past_upper,
    set_lower,
    set_upper,
    sign_of,
    upper,
)

# A token is the variable written, with flags.
_Z: Final = 0
_X: Final = 1
_Y: Final = 2
_TARGET: Final = 3
_X_NEGATIVE: Final = 4
_Y_NEGATIVE: Final = 8
_MIXED: Final = 16


@final
class Product(Propagator):
    def __init__(self, z: int, x: int, y: int) -> None:
        super().__init__([z, x, y], priority=1)
        self._z: i64 = z
        self._x: i64 = x
        self._y: i64 = y

    def attach(self, store: Store) -> None:
        store.watch(self, self._z, ON_BOUNDS)
        for factor in (self._x, self._y):  # it also matters when a factor loses 0
            store.watch(self, factor, ON_BOUNDS if sign_of(store, factor) else ON_CHANGE)

    def propagate(self, store: Store) -> None:
        z, x, y = self._z, self._x, self._y
        sx, sy = sign_of(store, x), sign_of(store, y)
        if sx == 0 or sy == 0:
            self._multiply_mixed(store)
            self._divide_mixed(store, x, y, _MIXED + _X)
            self._divide_mixed(store, y, x, _MIXED + _Y)
            return
        flags: i64 = (_X_NEGATIVE if sx < 0 else 0) + (_Y_NEGATIVE if sy < 0 else 0)
        set_lower(store, z, sx * sy, times(lower(store, x, sx), lower(store, y, sy)), flags)
        if set_upper(store, z, sx * sy, times(upper(store, x, sx), upper(store, y, sy)), flags):
            self._divide(store, x, sx, y, sy, flags + _X)
            self._divide(store, y, sy, x, sx, flags + _Y)

    def explain(self, past: Past, atom: i64, token: i64) -> None:
        z, x, y, target = self._z, self._x, self._y, token & _TARGET
        sx: i64 = -1 if token & _X_NEGATIVE else 1
        sy: i64 = -1 if token & _Y_NEGATIVE else 1
        other, other_sign, sign = (x, sx, sy) if target == _Y else (y, sy, sx)
        if token & _MIXED:
            because_bounds(past, x if target == _Z else z)
            because_bounds(past, other)
            if target != _Z and past.min(other) < 0 < past.max(other):
                if not past.contains(other, 0):
                    past.because(ne(other, 0))
        elif target == _Z:
            self._explain_product(past, atom, sx, sy)
        elif is_lower(atom, sign):
            high = past_upper(past, other, other_sign)
            because_lower(past, other, other_sign, 0)
            because_upper(past, other, other_sign, high)
            because_lower(past, z, sx * sy, times(bound_of(atom, sign) - 1, high) + 1)
        else:
            past_bound = bound_of(atom, sign) + 1
            low = past_upper(past, z, sx * sy) // past_bound + 1
            because_lower(past, other, other_sign, low)
            because_upper(past, z, sx * sy, times(past_bound, low) - 1)

    def inequality(self, store: Store, atom: int, token: int) -> tuple[Sum, list[int]] | None:
        """The product lies between one factor times the least of the other, and the greatest."""
        if token & _MIXED:
            return None
        x, y, target = self._x, self._y, token & _TARGET
        sx: i64 = -1 if token & _X_NEGATIVE else 1
        sy: i64 = -1 if token & _Y_NEGATIVE else 1
        if target == _Y or (target == _Z and store.size(y) > store.size(x)):
            x, y, sx, sy = y, x, sy, sx
        is_floor = is_lower(atom, sx * sy) if target == _Z else not is_lower(atom, sx)
        side: i64 = 1 if is_floor else -1
        edge = lower(store, y, sy * side)
        total = Sum([(x, sx * edge), (self._z, -side * sx * sy)])
        return total, [at_most(x, -sx, 0), at_most(y, -sy * side, -edge)]

    def _explain_product(self, past: Past, atom: i64, sx: i64, sy: i64) -> None:
        x, y, bound = self._x, self._y, bound_of(atom, sx * sy)
        if is_lower(atom, sx * sy):
            a: i64 = 0
            b: i64 = 0
            if bound > 0:
                a = ceiling(bound, past_lower(past, y, sy))
                b = ceiling(bound, a)
            because_lower(past, x, sx, a)
            because_lower(past, y, sy, b)
            return
        if past_upper(past, y, sy) == 0:
            x, y, sx, sy = y, x, sy, sx
        if past_upper(past, x, sx) == 0:
            because_upper(past, x, sx, 0)
            because_lower(past, y, sy, 0)
            return
        a = bound // past_upper(past, y, sy)
        because_lower(past, x, sx, 0)
        because_upper(past, x, sx, a)
        because_upper(past, y, sy, bound // a)

    def _divide(self, store: Store, x: i64, sx: i64, y: i64, sy: i64, token: i64) -> None:
        least, most = lower(store, self._z, sx * sy), upper(store, self._z, sx * sy)
        low, high = lower(store, y, sy), upper(store, y, sy)
        if high > 0 and times(lower(store, x, sx), high) < least:
            set_lower(store, x, sx, ceiling(least, high), token)
        if times(upper(store, x, sx), low) > most:
            set_upper(store, x, sx, most // low, token)

    def _multiply_mixed(self, store: Store) -> None:
        x, y = self._x, self._y
        a, b = signed_times(store.min(x), store.min(y)), signed_times(store.min(x), store.max(y))
        c, d = signed_times(store.max(x), store.min(y)), signed_times(store.max(x), store.max(y))
        store.set_min(self._z, min(min(a, b), min(c, d)), _MIXED + _Z)
        store.set_max(self._z, max(max(a, b), max(c, d)), _MIXED + _Z)

    def _divide_mixed(self, store: Store, x: i64, y: i64, token: i64) -> None:
        least, most = store.min(self._z), store.max(self._z)
        if least > 0 or most < 0:
            store.remove(x, 0, token)
        elif store.contains(y, 0):
            return
        low: i64 = HUGE
        high: i64 = -HUGE
        for sign in range(i64(-1), i64(2), 2):
            near, far = max(lower(store, y, sign), 1), upper(store, y, sign)
            if near <= far:
                a, b = lower(store, self._z, sign), upper(store, self._z, sign)
                low = min(low, ceiling(a, far if a > 0 else near))
                high = max(high, b // (near if b > 0 else far))
        store.set_min(x, low, token)
        store.set_max(x, high, token)

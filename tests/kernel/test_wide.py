"""Wide domains against Python sets, with enough holes to fill and drop many pages."""

from bisect import bisect_left
from random import Random

import pytest

from backtrail import kernel as k


@pytest.mark.parametrize("seed", range(12))
def test_holes_and_their_history(seed):
    rng, store = Random(seed), k.Store(k.Counters(), lambda: None)
    ranges, start = [], rng.choice([0, -(10**6), 10**9])
    for _ in range(rng.choice([1, 3, 40])):
        ranges.append((start, start + rng.choice([0, 1, 61, 62, 200])))
        start = ranges[-1][1] + rng.choice([2, 3, 70, 5000])
    ranges.append((start, start + 4200))
    x, history = store.new_var(ranges), k.History(store)
    stack = [[value for low, high in ranges for value in range(low, high + 1)]]
    for _ in range(30):
        values = stack[-1]
        at = rng.randrange(1, len(values) - 1)
        gone = values[at : min(at + rng.choice([1, 5, 130]), len(values) - 1)]
        store.decide(k.ne(x, gone[0]))
        for value in rng.sample(gone, len(gone)):
            store.remove(x, value)
        left = values[:at] + values[at + len(gone) :]
        if rng.random() < 0.3:
            low, high = left[rng.randrange(20)] - 1, left[-1 - rng.randrange(20)] + 1
            assert store.set_min(x, low) and store.set_max(x, high)
            left = [value for value in left if low <= value <= high]
        assert history.level_at(history.moment(k.ne(x, gone[-1]))) == store.level
        stack.append(left)
        if rng.random() < 0.2:
            del stack[rng.randint(1, len(stack) - 1) :]
            store.undo(len(stack) - 1)
        values, base = stack[-1], gone[0] - rng.randrange(70)
        assert (store.size(x), store.min(x), store.max(x)) == (len(values), values[0], values[-1])
        assert store.mask(x, base) == sum(1 << (v - base) for v in values if 0 <= v - base < 62)
        at = bisect_left(values, gone[-1])
        if 0 < at < len(values):
            assert store.previous_value(x, gone[-1]) == values[at - 1]
            assert store.next_value(x, values[at - 1]) == values[at]
    assert store.values(x) == stack[-1]


def test_a_hole_outlasts_the_pages_that_were_emptied():
    store = k.Store(k.Counters(), lambda: None)
    x, history = store.new_var([(0, 10**9)]), k.History(store)
    store.decide(k.ne(x, 77_777))
    for value in range(5, 300_000, 100):
        store.decide(k.ne(x, value))
        assert not store.contains(x, value)
        store.undo(1)
    store.set_max(x, 299_999)
    assert (store.size(x), store.contains(x, 77_777), store.contains(x, 5)) == (
        299_999,
        False,
        True,
    )
    assert history.is_decision(history.moment(k.ne(x, 77_777)))

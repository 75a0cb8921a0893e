import random

import pytest
from librt.vecs import vec
from mypy_extensions import i64

from backtrail.kernel import Counters, Store, le
from backtrail.toolkit import Effort, Losses, Notes, Pending, sort_by


def new_store():
    store = Store(Counters(), lambda: None)
    store.new_var([(0, 199)])
    return store


@pytest.mark.parametrize("count", [0, 1, 7, 300])
def test_sorting_by_keys(count):
    keys = random.Random(count).choices(range(50), k=count)
    order = vec[i64](range(count))
    sort_by(order, vec[i64](keys), count)
    assert [keys[index] for index in order] == sorted(keys)
    assert sorted(order) == list(range(count))


def test_pending_holds_each_index_once():
    pending = Pending(3)
    assert [pending.pop() for _ in range(3)] == [0, 1, 2]
    for index in (2, 0, 2):
        pending.add(index)
    assert (pending.size, pending.pop(), pending.pop()) == (2, 2, 0)


def test_losses_are_told_once_and_come_back_with_undo():
    store, values = new_store(), [150, 3, 70]
    losses = Losses(store, [0], values)
    for _ in range(2):
        store.decide(le(0, 60))
        count = losses.collect(store, 0)
        assert sorted(values[place] for place in losses.lost[:count]) == [70, 150]
        assert losses.collect(store, 0) == 0
        store.undo(0)


def test_undo_frees_notes():
    store = new_store()
    notes = Notes(store)
    first = notes.add(store, 1, 2, 3)
    store.decide(le(0, 60))
    second = notes.add(store, 4, 5, 6)
    store.undo(0)
    assert notes.reserve(store, 1) == second
    assert notes.at(first + 2) == 3


def test_effort_is_earned_only_by_plain_work():
    store = new_store()
    one, other = Effort(store, 0.5), Effort(store, 2.0)
    store.tick(100)
    one.begin()
    store.tick(30)
    one.end()
    assert (one.credit(), other.credit(), one.spent) == (20, 200, 30)

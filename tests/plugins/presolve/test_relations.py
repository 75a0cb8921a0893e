"""Presolve of linear relations, and probing."""

import random

import pytest
from brute import assert_agrees

import backtrail as bt
from backtrail.kernel import TRUE
from backtrail.toolkit import FlatProblem

PLUGINS = ["merging", "duplicates", "tightening", "at-most-one", "flag-probing"]
AT_ONCE = {"flag-probing": {"after": 0}}
COMPARISONS = ["__le__", "__lt__", "__ge__", "__eq__", "__ne__"]


def tangled(rng):
    """Few sums, each compared many times, among ties and exclusions."""
    model = bt.Model()
    x = [model.var(f"x{i}", range(rng.randint(-2, 0), rng.randint(2, 4))) for i in range(3)]
    flags = model.vars("b", 4, range(2))
    for _ in range(rng.randint(0, 2)):
        one, other = rng.sample(x + flags[:2], 2)
        model.add(one == rng.choice([1, 1, -1, 2]) * other + rng.randint(-1, 1))
    for _ in range(rng.randint(0, 5)):
        model.add(sum(rng.sample(flags, 2)) <= 1)
    for _ in range(rng.randint(1, 2)):
        terms = rng.sample(x + flags, rng.randint(2, 3))
        total = bt.weighted_sum([rng.choice([1, 1, -1, 2, -3, 9]) for _ in terms], terms)
        for _ in range(rng.randint(1, 3)):
            factor = rng.choice([1, -1, 2])
            compared = getattr(factor * total, rng.choice(COMPARISONS))(factor * rng.randint(0, 2))
            model.add(rng.choice(flags).implies(compared) if rng.random() < 0.4 else compared)
    model.maximize(bt.weighted_sum([rng.randint(-3, 5) for _ in range(7)], x + flags))
    return model


@pytest.mark.parametrize("use", [[], *([name] for name in PLUGINS), PLUGINS], ids=str)
def test_counts_and_optima_are_those_of_brute_force(use):
    counts = [
        assert_agrees(tangled(random.Random(seed)), preset="mac", use=use, options=AT_ONCE)
        for seed in range(20)
    ]
    assert 2 < counts.count(0) < 18


def posted(model, plugin):
    rows = []

    class Reader:
        @bt.hookimpl(tryfirst=True)
        def on_setup(self, search):
            search.store.shared(FlatProblem).wanted = True

        @bt.hookimpl
        def on_start(self, search):
            flat = search.store.shared(FlatProblem)
            rows.extend((row.terms, row.op, row.bound, row.guard) for row in flat.linear)

    bt.Solver(model, preset="mac", use=[plugin, Reader]).solve()
    return rows


def test_only_the_ends_of_a_range_stay():
    model = bt.Model()
    (x, y), flag = model.vars("x", 2, range(10)), model.var("flag", range(2))
    model.add(x + y <= 9, 2 * x + 2 * y <= 14, x + y >= 2, x + y != 8, flag.implies(x + y >= 1))
    assert posted(model, "duplicates") == [
        ([(0, 1), (1, 1)], "le", 7, TRUE),
        ([(0, -1), (1, -1)], "le", -2, TRUE),
    ]


def test_a_tied_variable_cancels():
    model = bt.Model()
    x, y, z, w = model.vars("x", 4, range(10))
    model.add(y == x + 1, y - x + z + w <= 5)
    assert posted(model, "merging")[1:] == [([(2, 1), (3, 1)], "le", 4, TRUE)]


def test_a_big_m_shrinks_to_what_is_needed():
    model = bt.Model()
    amount, runs = model.var("amount", range(8)), model.var("runs", range(2))
    model.add(amount <= 1000 * runs)
    assert posted(model, "tightening") == [([(0, 1), (1, -7)], "le", 0, TRUE)]


def test_pairs_become_one_clique():
    model = bt.Model()
    a, b, c = model.vars("flag", 3, range(2))
    model.add(a + b <= 1, b + c <= 1, c + a <= 1)
    assert posted(model, "at-most-one") == [([(0, 1), (1, 1), (2, 1)], "le", 1, TRUE)]


def test_probing_finds_failed_values_and_common_bounds():
    model = bt.Model()
    (a, b, c), x = model.vars("flag", 3, range(2)), model.var("x", range(9))
    model.add(a.implies(b), a.implies(~b), c.implies(x >= 5), (~c).implies(x >= 3))
    seen = []

    class Root:
        @bt.hookimpl(tryfirst=True)
        def branch(self, search):
            seen.append((search.store.max(0), search.store.min(3)))

    for use in ([], ["flag-probing"]):
        seen.clear()
        bt.Solver(model, preset="mac", use=[*use, Root], options=AT_ONCE).solve()
        assert seen[0] == ((0, 3) if use else (1, 0))


@pytest.mark.parametrize(
    "conditions",
    [
        lambda x, y, z: [x == y, x != y],
        lambda x, y, z: [x + y + z == 25, x + y + z <= 20],
        lambda x, y, z: [x <= y, y <= x, x != y],
        lambda x, y, z: [x == y, y == z + 1, x != z + 1],
        lambda x, y, z: [x == 2 * y, x == 2 * z + 1],
    ],
)
def test_wide_contradictions_need_no_search(conditions):
    model = bt.Model()
    model.add(conditions(*model.vars("x", 3, range(10**9))))
    assert bt.Solver(model).count(node_limit=0) == 0


@pytest.mark.parametrize("sign", [1, -1])
def test_probing_bounds_a_makespan_by_the_load_of_a_machine(sign):
    model = bt.Model()
    starts, score = model.vars("start", 6, range(100)), model.var("score", range(-120, 120))
    model.add(bt.no_overlap(starts, [7] * 6), *(start + 7 <= sign * score for start in starts))
    (model.minimize if sign > 0 else model.maximize)(score)
    for use, bound in (([], 7), (["flag-probing"], 42)):
        solver = bt.Solver(model, preset="mac", use=use, options=AT_ONCE)
        assert solver.solve(node_limit=0).bound == sign * bound

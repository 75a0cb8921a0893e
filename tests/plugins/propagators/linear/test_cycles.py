import random

import pytest

import backtrail as bt

WIDE = range(10**9)


def solve(model):
    result = bt.Solver(model).solve(node_limit=500, time_limit=20)
    assert result.stats.propagations < 50_000
    return result


@pytest.mark.parametrize(
    "conditions",
    [
        lambda x, y, z: [x < y, y < z, z < x],
        lambda x, y, z: [3 * x < 2 * y, 2 * y < 5 * z, 5 * z <= 3 * x],
        lambda x, y, z: [x + z < y, y <= x + 0 * z],
        lambda x, y, z: [x == y + 1, y == z, z >= x],
        lambda x, y, z: [bt.maximum([x, z]) < y, y <= x],
        lambda x, y, z: [bt.minimum([x, y]) > z, z >= x],
        lambda x, y, z: [bt.element([x, y], z) > x, bt.element([y, x], z) >= x + y - y, z <= 0],
        lambda x, y, z: [x <= 2 * y, 2 * y <= x + 0 * z, x - 1 <= 2 * z, 2 * z <= x - 1],
        lambda x, y, z: [bt.no_overlap([x, y], [5, 5]), x < y + 3, y < x + 3],
        lambda x, y, z: [2**40 * x + 1 <= 2**40 * y + z, y < x, z <= 5],
        lambda x, y, z: [z >= 1, z <= 3, x * z < y, y <= x],
        lambda x, y, z: [z <= 1, x * z > y, y >= x],
        lambda x, y, z: [z <= 3, (-x) * (z - 4) < y, y <= x],
    ],
)
def test_a_positive_cycle_fails_at_once(conditions):
    model = bt.Model()
    model.add(conditions(*model.vars("x", 3, WIDE)))
    assert solve(model).status == "unsatisfiable"


def test_a_long_cycle():
    model = bt.Model()
    x = model.vars("x", 40, WIDE)
    model.add(x[i - 1] < x[i] for i in range(40))
    assert solve(model).status == "unsatisfiable"


def test_a_cycle_on_one_branch_is_blamed_on_its_condition():
    model = bt.Model()
    x, free = model.vars("x", 3, WIDE), model.var("free", range(2))
    model.add(x[0] + 10 <= x[1], x[1] + 10 <= x[2], (~free).implies(x[2] < x[0]))
    model.minimize(x[2] + 10 * free)
    assert solve(model).objective == 30


def test_slowly_shrinking_steps_jump_to_their_limit():
    model = bt.Model()
    x, y = model.vars("x", 2, WIDE)
    model.add(100_000 * x >= 99_999 * y + 700_000_000, y >= x)
    model.minimize(x)
    assert solve(model).objective == 700_000_000


@pytest.mark.parametrize("seed", range(25))
def test_optima_are_the_same_as_by_creeping(seed):
    rng, model = random.Random(seed), bt.Model()
    x, flags = model.vars("x", 4, range(-20, 230)), model.vars("flag", 6, range(2))
    for flag in flags:
        a, b, c = rng.sample(x, 3)
        left = rng.choice([a, a, bt.maximum([a, c]), bt.minimum([a, c]), 99 * a // 100])
        left = rng.choice([left, left, bt.element([a, c], rng.choice(flags))])
        model.add(flag.implies(rng.choice([left + rng.randint(-1, 2) <= b, left == b + 1])))
    model.maximize(bt.weighted_sum([rng.randint(5, 40) for _ in flags], flags) - x[0])
    plain, short = (bt.Solver(model, without=names).solve() for names in (["cycles"], []))
    assert (plain.status, plain.objective) == (short.status, short.objective)


@pytest.mark.parametrize("seed", range(40))
def test_optima_through_products_are_the_same_as_by_creeping(seed):
    rng, model = random.Random(seed), bt.Model()
    signs = [rng.choice([1, -1]) for _ in range(2)]
    x = model.var("x", range(0, 5000 * signs[0], signs[0]))
    y = model.var("y", range(0, 4 * signs[1], signs[1]))
    z = model.var("z", range(-20_000, 20_000))
    size, other = signs[0] * signs[1] * z, signs[0] * x + rng.randint(-2, 2)
    model.add(z == x * y, rng.choice([size < other, size > other, 100 * size < 99 * other]))
    model.maximize(rng.choice([1, -1]) * x + rng.choice([9000, -9000]) * y)
    plain, short = (bt.Solver(model, without=names).solve() for names in (["cycles"], []))
    assert (plain.status, plain.objective) == (short.status, short.objective)

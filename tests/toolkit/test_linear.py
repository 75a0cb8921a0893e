"""Each linear propagator against brute force, with ``debug`` checking every reason."""

from random import Random

import pytest
from optimising import assert_optimum

import backtrail as bt

LEARNING = {"use": ["debug", "learning"], "preset": "mac"}


@pytest.mark.parametrize("seed", range(30))
def test_differences_of_any_sign_under_guards(seed):
    rng, model = Random(seed), bt.Model()
    x = [model.var(f"x{i}", rng.sample(range(-4, 6), 5)) for i in range(4)]
    for _ in range(8):
        a, b, c = rng.sample(x, 3)
        holds = rng.choice([a, -a]) + rng.choice([b, -b]) <= rng.randint(-3, 4)
        model.add(rng.choice([holds, (c > 0).implies(holds), (c == 1) == holds]), weight=2)
    assert_optimum(model, **LEARNING)


@pytest.mark.parametrize("seed", range(6))
def test_a_long_sum_blames_the_terms_that_have_moved(seed):
    rng, model = Random(seed), bt.Model()
    x = model.vars("x", 70, range(3))
    free = rng.sample(range(70), 5)
    weights = [rng.choice([-7, -2, 3, 5, 11]) for _ in x]
    values = [rng.randrange(3) for _ in x]
    total = sum(weight * value for weight, value in zip(weights, values, strict=True))
    model.add(bt.weighted_sum(weights, x) == total)
    model.add(x[i] == values[i] for i in range(70) if i not in free)
    needed = sum(weights[i] * values[i] for i in free)
    sums = [0]
    for i in free:
        sums = [earlier + weights[i] * value for earlier in sums for value in range(3)]
    assert bt.Solver(model, **LEARNING).count() == sums.count(needed)

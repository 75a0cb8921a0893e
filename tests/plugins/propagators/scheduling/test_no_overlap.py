from random import Random

import pytest
from brute import assert_agrees
from walks import EFFORT, assert_walks, root_domains

import backtrail as bt
from backtrail.kernel import le
from backtrail.plugins.propagators.scheduling import no_overlap as plugin
from backtrail.testing import check_propagator


@pytest.fixture(params=["with variables for pairs", "without"])
def pairs(request, monkeypatch):
    if request.param == "without":
        monkeypatch.setattr(plugin, "_MAX_ORDERED", 0)
        monkeypatch.setattr(plugin, "_MAX_CLAUSED", 0)


def line(terms, strict=False):
    n = len(terms) // 2
    return bt.no_overlap(terms[:n], terms[n:], strict=strict)


def plane(terms, strict=False):
    n = len(terms) // 4
    return bt.no_overlap_2d(*(terms[k * n : k * n + n] for k in range(4)), strict=strict)


def size(random, most):
    value = random.randint(1, most)
    return [value] if random.random() < 0.8 else [value - 1, value + 1]


@pytest.mark.parametrize(("make", "arity"), [(line, [0, 2, 4, 6, 6]), (plane, [0, 4, 8, 8, 12])])
def test_fits_its_meaning(pairs, make, arity):
    check_propagator(
        lambda terms, random: make(terms, random.random() < 0.5),
        arity=arity,
        values=range(-1, 4),
        examples=12 * EFFORT,
        assignments=200,
    )


def test_tight_machines(pairs):
    for seed in range(12 * EFFORT):
        random = Random(seed)
        starts = [range(low := random.randint(-3, 2), low + random.randint(3, 6)) for _ in range(4)]
        domains = [*starts, *(size(random, 3) for _ in range(4))]
        assert_walks(lambda terms, strict=seed % 2: line(terms, strict), domains, seed)


def test_tight_rectangles(pairs):
    for seed in range(6 * EFFORT):
        random = Random(seed)
        domains = [*[range(3)] * 3, *[range(2)] * 3, *(size(random, 2) for _ in range(6))]
        assert_walks(lambda terms, strict=seed % 2: plane(terms, strict), domains, seed)


def test_orders_stay_transitive_on_a_long_horizon():
    domains = [*[[-(2**37), 0, 1, 2, 2**37]] * 3, [1], [2], [1]]
    for seed in range(3 * EFFORT):
        assert_walks(line, domains, seed, first=["decide x0 <= 0 and x1 == 1 and x2 >= 2"])


def test_orders_cannot_form_a_cycle():
    model = bt.Model()
    model.add(bt.no_overlap(model.vars("s", 3, range(10**9)), [2, 2, 2]))
    third = []

    class Probe:
        @bt.hookimpl
        def on_start(self, search):
            store = search.store
            first_second, first_third, second_third = range(store.var_count - 3, store.var_count)
            for order in (first_second, second_third):
                store.decide(le(order, 0))
                store.propagate()
            third.extend(store.values(first_third))
            store.undo(0)

    bt.Solver(model, preset="mac", use=[Probe()]).solve()
    assert third == [0]


def test_edge_finding():
    model = bt.Model()
    starts = [model.var("a", range(20)), model.var("b", range(1, 7)), model.var("c", range(1, 8))]
    model.add(bt.no_overlap(starts, [4, 4, 3]))
    assert root_domains(model)[0][0] == 8


def test_rectangles_need_their_area():
    model = bt.Model()
    xs, ys = model.vars("x", 10, range(5)), model.vars("y", 10, range(5))
    model.add(bt.no_overlap_2d(xs, ys, [2] * 10, [2] * 10))
    assert root_domains(model) is None


def test_one_start_for_two_tasks_fails_at_once():
    model = bt.Model()
    x, y = model.vars("x", 2, range(10**9))
    model.add(bt.no_overlap([x, y, x], [1, 1, 1]))
    assert root_domains(model) is None


@pytest.mark.parametrize("preset", ["mac", "default"])
@pytest.mark.parametrize("strict", [False, True])
def test_orders_multiply_no_solution(preset, strict):
    model = bt.Model()
    a, b, c = model.vars("s", 3, range(5))
    p = model.var("p", range(3))
    model.add(bt.no_overlap([a, b, c], [1, 2, p + 1]), bt.no_overlap([a, c], [p, p], strict=strict))
    model.minimize(a + b + c - p)
    assert assert_agrees(model, preset=preset) > 0


def test_a_job_shop():
    """Fisher and Thompson's six jobs on six machines."""
    machines = ["201354", "124503", "235014", "102345", "214503", "135042"]
    lengths = [
        [1, 3, 6, 7, 3, 6],
        [8, 5, 10, 10, 10, 4],
        [5, 4, 8, 9, 1, 7],
        [5, 5, 5, 3, 8, 9],
        [9, 3, 5, 4, 3, 1],
        [3, 3, 9, 10, 4, 1],
    ]
    model = bt.Model()
    starts = [model.vars(f"s{job}", 7, range(100)) for job in range(6)]
    for job in range(6):
        model.add(starts[job][k] + lengths[job][k] <= starts[job][k + 1] for k in range(6))
    for machine in "012345":
        steps = list(enumerate(route.index(machine) for route in machines))
        model.add(
            bt.no_overlap([starts[j][k] for j, k in steps], [lengths[j][k] for j, k in steps])
        )
    model.minimize(bt.maximum(row[6] for row in starts))
    result = bt.Solver(model).solve()
    assert (result.status, result.objective) == ("optimal", 55)


def test_not_last():
    """The first task cannot follow both others, so it ends by the later of their latest starts."""
    model = bt.Model()
    starts = [model.var("a", range(21)), model.var("b", range(15)), model.var("c", range(1, 18))]
    model.add(bt.no_overlap(starts, [2, 11, 10]))
    assert root_domains(model)[0][-1] == 15


@pytest.mark.parametrize("strict", [False, True])
def test_tasks_of_one_unit_are_all_different(strict):
    model = bt.Model()
    x = model.vars("x", 3, [0, 2, 4])
    model.add(bt.no_overlap([x[0], x[1], x[2] + 1], [1, 1, 1], strict=strict))
    assert bt.Solver(model).count() == 18
    model.add(bt.no_overlap([*x, model.var("y", [0, 2, 4])], [1] * 4, strict=strict))
    assert bt.Solver(model).solve(node_limit=0).status == "unsatisfiable"

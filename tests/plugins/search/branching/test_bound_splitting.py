import pytest

import backtrail as bt


class Late(bt.Propagator):
    """It knows that the start is too early only once it is fixed, and gains one value then."""

    def propagate(self, store):
        start = self.scope[0]
        if store.is_fixed(start) and store.min(start) < 400_000_000:
            store.fail()


class Plugin:
    @bt.hookimpl
    def on_setup(self, search):
        search.store.post(Late([0]))


@pytest.mark.parametrize(
    ("branching", "status"), [("two-way", "unknown"), ("bound-splitting", "satisfiable")]
)
def test_a_domain_that_wears_away_at_one_end_is_halved(branching, status):
    model = bt.Model()
    model.var("start", range(10**9))
    assert bt.Solver(model, use=[Plugin, branching]).solve(node_limit=100).status == status

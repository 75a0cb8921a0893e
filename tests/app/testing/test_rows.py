import attrs
import pytest

import backtrail as bt
from backtrail.kernel import ge
from backtrail.testing import PropagatorError, check_propagator
from backtrail.toolkit import Row


@attrs.frozen
class AtMostTwoRaised(bt.Constraint):
    def holds(self, values):
        return sum(value > 0 for value in values) <= 2


class Counting(bt.Propagator):
    def __init__(self, variables):
        super().__init__(variables)
        self.variables = variables

    def propagate(self, store):
        if sum(store.min(var) > 0 for var in self.variables) > 2:
            store.fail()


def check_with(make):
    class Rows:
        @bt.hookimpl
        def make_propagators(self, constraint, variables):
            return [Counting(variables)] if isinstance(constraint, AtMostTwoRaised) else None

        @bt.hookimpl
        def make_rows(self, constraint, variables):
            return make(variables) if isinstance(constraint, AtMostTwoRaised) else None

    check_propagator(AtMostTwoRaised, arity=3, values=range(3), examples=15, use=[Rows])


def raised(variables, most):
    return Row(atoms=[(ge(var, 1), 1) for var in variables], high=most)


def cut(variables, most):
    def violated(point):
        total = sum(point.truth(ge(var, 1)) for var in variables)
        return [raised(variables, most)] if total > most else []

    return violated


@pytest.mark.parametrize("make", [raised, cut])
def test_only_a_row_that_loses_a_solution_is_a_fault(make):
    check_with(lambda variables: [make(variables, 2)])
    with pytest.raises(PropagatorError, match=r"(?s)plugin Rows gave 1\*\[x0 >= 1\].* <= 1, which"):
        check_with(lambda variables: [make(variables, 1)])

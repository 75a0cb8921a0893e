"""The objective and its bound, in the user's terms."""

from backtrail.kernel import Search
from backtrail.toolkit import Objective


def objective_value(search: Search) -> int | None:
    """In the solution that the store holds."""
    objective = search.store.shared(Objective)
    if objective.sign:
        return objective.sign * objective.cost(search.store)
    return search.store.min(search.objective) if search.objective >= 0 else None


def objective_bound(search: Search) -> int | None:
    objective = search.store.shared(Objective)
    return None if objective.bound is None else objective.sign * objective.bound

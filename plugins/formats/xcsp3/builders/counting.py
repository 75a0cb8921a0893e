"""Constraints that sum or count."""

from typing import Final

from backtrail.model import INTEGER, SYMBOLIC, Cardinality, Const, Expr, Op, WeightedSum

from ..form import Builder, Condition, Form, Terms, same_length
from ..limits import FormatError
from ..operators import Values, check_kinds, shifted


def total(terms: Terms) -> Expr:
    return WeightedSum((1,) * len(terms), terms)


def scalar_product(form: Form, terms: Terms, tag: str) -> Expr:
    """The sum of the terms, each times its factor in the part ``tag``."""
    factors = form.terms(tag)
    same_length(f"<list> and <{tag}>", terms, factors)
    weights = tuple([factor.value for factor in factors if isinstance(factor, Const)])
    if len(weights) == len(terms):
        return WeightedSum(weights, terms)
    form.reserve(len(terms))
    return total(tuple([Op("mul", pair) for pair in zip(factors, terms, strict=True)]))


def _sum(form: Form) -> list[Expr]:
    terms = form.terms("list")
    value = scalar_product(form, terms, "coeffs") if form.has("coeffs") else total(terms)
    return [form.condition().on(value)]


def _count(form: Form) -> list[Expr]:
    terms, items = form.terms("list", SYMBOLIC), form.items("values")
    if len(items) == 1 and isinstance(items[0], Expr):
        return [form.condition().on(Op("count", items + terms))]
    values = Values.of(items)
    form.reserve(len(terms) * (len(values.others) + len(values.integers.ranges)))
    return [form.condition().on(total(tuple(map(values.holding, terms))))]


def _n_values(form: Form) -> list[Expr]:
    """The excepted values join the list, so that each is counted exactly once, and taken off."""
    excepted = tuple(
        map(Const, dict.fromkeys(form.constants("except") if form.has("except") else ()))
    )
    distinct = Op("nvalues", form.terms("list", SYMBOLIC) + excepted)
    return [form.condition().on(shifted(distinct, len(excepted)))]


def _cardinality(form: Form) -> list[Expr]:
    terms, values = form.terms("list", SYMBOLIC), form.values("values")
    closed = form.part("values").choice("closed", "false", "true") == "true"
    occurs = form.items("occurs")
    same_length("<values> and <occurs>", values, occurs)
    check_kinds([item for item in occurs if not isinstance(item, Values)], INTEGER, "<occurs>")
    constants = tuple(dict.fromkeys(v.value for v in values if isinstance(v, Const)))
    found: list[Expr] = []
    needs_helpers = any(isinstance(wanted, Values) for wanted in occurs)
    if len(constants) == len(values) and not (needs_helpers and form.context.reified):
        counts = []
        for wanted in occurs:
            if isinstance(wanted, Values):
                form.reserve(4)
                counts.append(form.context.variables.helper(0, len(terms)))
                found.append(wanted.holding(counts[-1]))
            else:
                counts.append(wanted)
        return [*found, Cardinality((*terms, *counts), constants, closed)]
    form.reserve(len(terms) * len(values))
    for value, wanted in zip(values, occurs, strict=True):
        relation = "in" if isinstance(wanted, Values) else "eq"
        found.append(Condition(relation, wanted).on(Op("count", (value, *terms))))
    if closed:
        found += map(Values.of(values).holding, terms)
    return found


def _knapsack(form: Form) -> list[Expr]:
    terms = form.terms("list")
    if not form.has("limit"):
        conditions = form.conditions("condition")
    elif "(" in form.part("limit").text:
        conditions = [*form.conditions("limit"), form.condition()]
    else:
        conditions = [Condition("le", form.term("limit")), form.condition()]
    if len(conditions) != 2:
        raise FormatError("<knapsack> needs a condition on the weight, then one on the profit")
    return [
        conditions[0].on(scalar_product(form, terms, "weights")),
        conditions[1].on(scalar_product(form, terms, "profits")),
    ]


def _flow(form: Form) -> list[Expr]:
    """Each node's outflow less its inflow is its balance. Nodes count from the least one named."""
    flows, balances = form.terms("list"), form.terms("balance")
    arcs = form.context.tuples.table(form.part("arcs").plain_text(), 2)
    same_length("<list> and <arcs>", flows, arcs)
    ends = [node for arc in arcs for node in arc if isinstance(node, int)]
    first = min(ends, default=0)
    if len(ends) != 2 * len(arcs) or max(ends, default=-1) - first >= len(balances):
        raise FormatError("<arcs> must join numbered nodes, each of which has a <balance>")
    signs: list[list[int]] = [[] for _ in balances]
    incident: list[list[Expr]] = [[] for _ in balances]
    for position, node in enumerate(ends):
        signs[node - first].append(-1 if position % 2 else 1)
        incident[node - first].append(flows[position // 2])
    found: list[Expr] = [
        Op("eq", (WeightedSum(tuple(weights), tuple(terms)), balance))
        for weights, terms, balance in zip(signs, incident, balances, strict=True)
    ]
    if form.has("weights"):
        found.append(form.condition().on(scalar_product(form, flows, "weights")))
    return found


BUILDERS: Final[dict[str, Builder]] = {
    "sum": _sum,
    "count": _count,
    "nValues": _n_values,
    "cardinality": _cardinality,
    "knapsack": _knapsack,
    "flow": _flow,
}

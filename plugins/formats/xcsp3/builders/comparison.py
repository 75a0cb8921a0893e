"""Constraints that compare terms or lists with each other."""

from collections.abc import Sequence
from itertools import combinations, pairwise
from typing import Final

from backtrail.model import SYMBOLIC, AllDifferent, Const, Expr, IntSet, Lex, Op, Var

from ..form import Builder, Form, Terms, same_length
from ..limits import FormatError, quoted
from ..operators import ONE, compare, negation

_CASES: Final = {
    "increasing": "le",
    "strictlyIncreasing": "lt",
    "decreasing": "ge",
    "strictlyDecreasing": "gt",
}


def _all_different(form: Form) -> list[Expr]:
    if form.has("matrix"):
        rows = form.rows("matrix", SYMBOLIC)
        scopes = [*rows, *zip(*rows, strict=True)]
    else:
        scopes = form.lists(SYMBOLIC)
        if len(scopes) > 1:
            return _compare_lists(form, scopes, equal=False)
    excepted = form.constants("except") if form.has("except") else ()
    return [AllDifferent(scope, excepted) for scope in scopes]


def _compare_lists(form: Form, lists: list[Terms], equal: bool) -> list[Expr]:
    """Any two lists are equal, or any two differ, unless one is an excepted tuple."""
    excepted = form.rows("except", SYMBOLIC) if form.has("except") else ()
    same_length("the lists and excepted tuples", *lists, *excepted)
    form.reserve(len(lists) * (len(lists) // 2 + len(excepted)) * (len(lists[0]) + 1))
    excuses = [
        Op("or", tuple([Op("and", _pairwise("eq", items, row)) for row in excepted]))
        for items in lists
    ]
    pairs = combinations(range(len(lists)), 2)
    if equal:
        return [
            Op("or", (Op("and", _pairwise("eq", lists[i], lists[j])), excuses[i], excuses[j]))
            for i, j in pairs
        ]
    return [
        Op("or", _pairwise("ne", lists[i], lists[j]) + ((excuses[i],) if excepted else ()))
        for i, j in pairs
    ]


def _pairwise(name: str, first: Terms, second: Terms) -> Terms:
    return tuple([Op(name, pair) for pair in zip(first, second, strict=True)])


def _all_equal(form: Form) -> list[Expr]:
    lists = form.lists(SYMBOLIC)
    if len(lists) > 1:
        return _compare_lists(form, lists, equal=True)
    terms = lists[0]
    form.reserve(len(terms))
    if form.has("except"):  # beside the excepted values, there is at most one
        excepted = tuple(map(Const, dict.fromkeys(form.constants("except"))))
        return [Op("le", (Op("nvalues", terms + excepted), Const(len(excepted) + 1)))]
    return [Op("eq", pair) for pair in pairwise(terms)]


def _order(form: Form) -> str:
    if "case" in form.element.attributes:
        return _CASES[form.element.choice("case", *_CASES)]
    part = form.part("operator")
    name = part.plain_text().strip()
    if name not in _CASES.values():
        raise FormatError(f"<operator> must be lt, le, ge or gt, not {quoted(name)}", part.line)
    return name


def _ordered(form: Form) -> list[Expr]:
    if form.has("matrix") or len(form.parts("list")) > 1:
        return _lex(form)
    terms, order = form.terms("list"), _order(form)
    form.reserve(len(terms))
    before = terms[:-1]
    if form.has("lengths"):
        lengths = form.terms("lengths")
        same_length("<lengths> and the gaps of <list>", lengths, before)
        before = _pairwise("add", before, lengths)
    return [compare(order, a, b) for a, b in zip(before, terms[1:], strict=True)]


def _lex(form: Form) -> list[Expr]:
    chains: list[Sequence[Terms]]
    if form.has("matrix"):
        rows = form.rows("matrix")
        chains = [rows, list(zip(*rows, strict=True))]
    else:
        chains = [form.lists()]
        same_length("the lists", *chains[0])
        if len(chains[0]) < 2:
            raise FormatError("<lex> needs two or more lists, or a matrix")
    order = _order(form)
    return [
        Lex(a + b if order[0] == "l" else b + a, order[1] == "t")
        for chain in chains
        for a, b in pairwise(chain)
    ]


def _precedence(form: Form) -> list[Expr]:
    terms = form.terms("list", SYMBOLIC)
    found: list[Expr] = []
    if form.has("values"):
        values = form.values("values")
        if values and form.part("values").choice("covered", "false", "true") == "true":
            found.append(Op("or", tuple([Op("eq", (term, values[-1])) for term in terms])))
    else:
        values = _domain_values(form, terms)
    form.reserve(5 * len(terms) * len(values))
    for earlier, later in pairwise(values):
        # Each prefix gets one literal. A chain of "or" would be opened into quadratic clauses.
        absent: Expr = ONE
        for term in terms:
            found.append(Op("or", (Op("ne", (term, later)), negation(absent))))
            absent = Op("and", (absent, Op("ne", (term, earlier))))
    return found


def _domain_values(form: Form, terms: Terms) -> Terms:
    domains = set()
    for term in terms:
        if not isinstance(term, Var) or not isinstance(term.domain, IntSet):
            raise FormatError("<precedence> needs <values> unless it lists integer variables")
        domains.add(term.domain)
    union = IntSet.union(part for domain in domains for part in domain.ranges)
    form.reserve(len(union))
    return tuple(map(Const, union))


BUILDERS: Final[dict[str, Builder]] = {
    "allDifferent": _all_different,
    "allEqual": _all_equal,
    "ordered": _ordered,
    "lex": _lex,
    "precedence": _precedence,
}

"""The term that ``<minimize>`` or ``<maximize>`` stands for."""

from typing import Final

from backtrail.model import Expr, Op, WeightedSum

from ..form import Form, Terms, same_length, span
from ..limits import FormatError, UnsupportedError
from .counting import scalar_product, total

_OPERATORS: Final = {"product": "mul", "minimum": "min", "maximum": "max", "nValues": "nvalues"}


def objective(form: Form) -> Expr:
    kind = form.element.choice("type", "expression", "sum", *_OPERATORS, "lex")
    terms = form.terms("list")
    if not terms:
        raise FormatError("the objective is empty")
    if kind == "expression":
        if len(terms) > 1:
            raise FormatError("an objective over several terms needs a type, such as 'sum'")
        return terms[0]
    if kind == "sum":
        return scalar_product(form, terms, "coeffs") if form.has("coeffs") else total(terms)
    if form.has("coeffs"):
        factors = form.terms("coeffs")
        same_length("<list> and <coeffs>", terms, factors)
        form.reserve(len(terms))
        terms = tuple([Op("mul", pair) for pair in zip(factors, terms, strict=True)])
    return _lexicographic(terms) if kind == "lex" else Op(_OPERATORS[kind], terms)


def _lexicographic(terms: Terms) -> Expr:
    """A sum in which one step of a term outweighs all the terms after it."""
    weights = [1]
    for term in terms[:0:-1]:
        low, high = span(term)
        weights.append(weights[-1] * (high - low + 1))
        if weights[-1] > 1 << 63:
            raise UnsupportedError("the lex objective has too many combinations of values")
    return WeightedSum(tuple(reversed(weights)), terms)

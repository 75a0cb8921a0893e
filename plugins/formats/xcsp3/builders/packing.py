"""Constraints that pack or schedule."""

from collections.abc import Iterable, Sequence
from itertools import combinations
from typing import Final

from backtrail.model import INTEGER, BinPacking, Const, Cumulative, Expr, NoOverlap, Op, WeightedSum

from ...plain_text import WIDEST_DOMAIN
from ..form import Builder, Condition, Form, Terms, same_length, span
from ..limits import FormatError
from ..operators import ZERO, check_kinds, defined, shifted
from .counting import total


def _never_negative(terms: Iterable[Expr]) -> bool:
    return all(span(term)[0] >= 0 for term in terms)


def _no_overlap(form: Form) -> list[Expr]:
    strict = form.element.choice("zeroIgnored", "true", "false") == "false"
    origins: Sequence[Terms]
    lengths: Sequence[Terms]
    if form.part("origins").text.lstrip().startswith("("):
        origins, lengths = form.rows("origins"), form.rows("lengths")
    else:
        origins = [(term,) for term in form.terms("origins")]
        lengths = [(term,) for term in form.terms("lengths")]
    same_length("<origins> and <lengths>", origins, lengths)
    same_length("the tuples of <origins> and <lengths>", *origins[:1], *lengths[:1])
    if len(origins) < 2:
        return []
    dimensions = len(origins[0])
    if dimensions <= 2 and all(map(_never_negative, lengths)):
        args = [box[d] for d in range(dimensions) for part in (origins, lengths) for box in part]
        return [NoOverlap(args, dimensions, strict)]
    form.reserve(len(origins) ** 2 * (dimensions + 1))
    ends = [
        [Op("add", pair) for pair in zip(*box, strict=True)]
        for box in zip(origins, lengths, strict=True)
    ]
    empty = [
        [Op("eq", (size, ZERO)) for size in sizes if not strict and span(size)[0] <= 0]
        for sizes in lengths
    ]
    found: list[Expr] = []
    for i, j in combinations(range(len(origins)), 2):
        apart = [
            Op("le", (ends[a][d], origins[b][d]))
            for d in range(dimensions)
            for a, b in ((i, j), (j, i))
        ]
        found.append(Op("or", (*apart, *empty[i], *empty[j])))
    return found


def _cumulative(form: Form) -> list[Expr]:
    origins, lengths, heights = form.terms("origins"), form.terms("lengths"), form.terms("heights")
    same_length("<origins>, <lengths> and <heights>", origins, lengths, heights)
    wanted = form.condition()
    form.reserve(2 * len(origins))
    ends = [Op("add", pair) for pair in zip(origins, lengths, strict=True)]
    found: list[Expr] = []
    if form.has("ends"):
        given = form.terms("ends")
        same_length("<origins> and <ends>", origins, given)
        found += [Op("eq", pair) for pair in zip(ends, given, strict=True)]
    if wanted.relation in ("le", "lt") and _never_negative(heights):
        check_kinds([wanted.operand], INTEGER, "<cumulative>")
        capacity = shifted(wanted.operand, int(wanted.relation == "lt"))
        durations = [d if span(d)[0] >= 0 else Op("max", (d, ZERO)) for d in lengths]
        return [*found, Cumulative((*origins, *durations, *heights, capacity))]
    # The load is 0 before the first task, and changes only where one starts or ends.
    form.reserve(8 * len(origins) ** 2)
    found.append(wanted.on(ZERO))
    for time in (*origins, *ends):
        shares = [
            Op("mul", (height, Op("and", (Op("le", (origin, time)), Op("lt", (time, end))))))
            for origin, end, height in zip(origins, ends, heights, strict=True)
        ]
        found.append(wanted.on(total(tuple(shares))))
    return found


def _bin_conditions(form: Form) -> tuple[int, list[Condition]]:
    """The number of the first bin that has a condition of its own, and those conditions."""
    if form.has("conditions"):
        return form.start("conditions"), form.conditions("conditions")
    for tag, relation in (("limits", "le"), ("loads", "eq")):
        if form.has(tag):
            return 0, [Condition(relation, term) for term in form.terms(tag)]
    raise FormatError("<binPacking> needs <condition>, <conditions>, <limits> or <loads>")


def _bin_packing(form: Form) -> list[Expr]:
    """A single condition holds for each bin that is used."""
    bins, sizes = form.terms("list"), form.integers("sizes")
    same_length("<list> and <sizes>", bins, sizes)
    if min(sizes, default=0) < 0:
        raise FormatError("<sizes> must not be negative")
    common = form.condition() if form.has("condition") else None
    first, conditions = (0, []) if common else _bin_conditions(form)
    own = dict(enumerate(conditions, first))
    numbers = [*own, *(end for term in bins for end in span(term))]
    if not numbers:
        return []
    low, high, weight = min(numbers), max(numbers), sum(sizes)
    form.reserve(4 * (high - low + 1) + len(bins))
    as_sums = form.context.reified or weight >= WIDEST_DOMAIN
    found: list[Expr] = []
    loads: list[Expr] = []
    for number in range(low, high + 1):
        wanted = own.get(number, common)
        if as_sums:
            form.reserve(len(bins))
            loads.append(WeightedSum(sizes, tuple([Op("eq", (b, Const(number))) for b in bins])))
        elif wanted and wanted is not common and wanted.relation == "eq":
            check_kinds([wanted.operand], INTEGER, "<binPacking>")
            loads.append(wanted.operand)
            continue
        else:
            loads.append(form.context.variables.helper(0, weight))
        if wanted is None:
            continue
        met = wanted.on(loads[-1])
        # An upper limit that a used bin meets, an empty one meets too.
        if wanted is common and wanted.relation not in ("le", "lt"):
            form.reserve(len(bins))
            here = Const(number)
            met = Op("or", (met, Op("and", tuple([Op("ne", (term, here)) for term in bins]))))
        found.append(met)
    if as_sums:
        return found + defined(bins)
    return [*found, BinPacking([*(shifted(term, low) for term in bins), *loads], sizes)]


BUILDERS: Final[dict[str, Builder]] = {
    "noOverlap": _no_overlap,
    "cumulative": _cumulative,
    "binPacking": _bin_packing,
}

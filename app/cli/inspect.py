"""``backtrail inspect``: the constraint graph of a problem, and the structure in it."""

import argparse
import json
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any, Final

from backtrail.cli.solving.script import answer_stream, read_models
from backtrail.cli.text import columns, printable
from backtrail.model import ConstraintGraph, Model, ModelError, Var

_SHOWN: Final = 12  # items of a list, for people
_LABEL_LENGTH: Final = 200  # Graphviz cannot read very long strings
_NAMES_A_LINE: Final = 6


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file", metavar="FILE", help="a problem or .py file, or - for standard input"
    )
    parser.add_argument(
        "--objective", action="store_true", help="join the variables of each term of the objective"
    )
    form = parser.add_mutually_exclusive_group()
    form.add_argument("--json", action="store_true", help="print one line of JSON for each problem")
    form.add_argument(
        "--dot", action="store_true", help="print the graph for Graphviz, with the cutset shaded"
    )
    form.add_argument(
        "--dot-bags", action="store_true", help="print the tree decomposition for Graphviz"
    )


def run(args: argparse.Namespace) -> int:
    with answer_stream(args.file, args.owns_process) as stream:
        for number, model in enumerate(read_models(args.file)):
            graph = ConstraintGraph(model.problem() if args.objective else model)
            if args.dot or args.dot_bags:
                text = "\n".join(_graph_as_dot(graph) if args.dot else _bags_as_dot(graph))
            elif args.json:
                text = json.dumps(_record(model, graph))
            else:
                text = "\n" * (number > 0) + _for_people(_record(model, graph))
            print(text, file=stream)
    return 0


def _names(variables: Sequence[Var]) -> list[str]:
    return [var.name for var in variables]


def _record(model: Model, graph: ConstraintGraph) -> dict[str, Any]:
    record: dict[str, Any] = {
        "variables": len(graph.variables),
        "constraints": len(model.constraints),
        "soft_constraints": len(model.soft_constraints),
        "largest_domain": max([len(var.domain) for var in graph.variables], default=0),
        "largest_scope": max(map(len, graph.scopes.values()), default=0),
        "components": [_names(component) for component in graph.components()],
    }
    try:
        edges = len(graph.edges())
    except ModelError as error:
        return record | {"edges": None, "cutset": None, "decomposition": None, "note": str(error)}
    found = graph.decomposition()
    bags = [_names(bag) for bag in found.bags]
    return record | {
        "edges": edges,
        "cutset": _names(graph.cutset()),
        "decomposition": {"width": found.width, "bags": bags, "parents": found.parents},
    }


def _some(items: Sequence[str]) -> str:
    return ", ".join([*items[:_SHOWN], *["..."] * (len(items) > _SHOWN)])


def _for_people(record: dict[str, Any]) -> str:
    soft = f", and {record['soft_constraints']:,} soft" if record["soft_constraints"] else ""
    sizes = sorted(Counter(map(len, record["components"])).items(), reverse=True)
    listed = _some([f"{size:,}" + f" ({times:,} times)" * (times > 1) for size, times in sizes])
    rows = [
        ("variables", f"{record['variables']:,}"),
        ("constraints", f"{record['constraints']:,}{soft}"),
        ("largest domain", f"{record['largest_domain']:,}"),
        ("largest scope", f"{record['largest_scope']:,}"),
        ("components", f"{len(record['components']):,}" + f", of size {listed}" * bool(sizes)),
    ]
    if record["edges"] is None:
        return columns([*rows, ("edges", record["note"])], 2)
    cutset, found = record["cutset"], record["decomposition"]
    rows += [
        ("edges", f"{record['edges']:,}"),
        ("cycle cutset", f"{len(cutset):,}: {_some(cutset)}" if cutset else "0: it is a forest"),
        ("bags", f"{len(found['bags']):,}"),
        ("width", f"{found['width']:,}"),
    ]
    return columns(rows, 2)


def _escaped(text: str) -> str:
    """Graphviz reads backslashes and HTML entities even inside quotes."""
    text = printable(text if len(text) <= _LABEL_LENGTH else text[:_LABEL_LENGTH] + "...")
    return text.replace("\\", "\\\\").replace('"', '\\"').replace("&", "&amp;")


def _graph_as_dot(graph: ConstraintGraph) -> Iterator[str]:
    number = {var: index for index, var in enumerate(graph.variables)}
    cutset = set(graph.cutset())
    yield "graph constraints {"
    for var, index in number.items():
        shade = ", style=filled, fillcolor=gold" if var in cutset else ""
        yield f'  {index} [label="{_escaped(var.name)}"{shade}];'
    for one, other in graph.edges():
        yield f"  {number[one]} -- {number[other]};"
    yield "}"


def _bags_as_dot(graph: ConstraintGraph) -> Iterator[str]:
    found = graph.decomposition()
    yield "graph bags {"
    yield "  node [shape=box, style=rounded];"
    for index, (bag, parent) in enumerate(zip(found.bags, found.parents, strict=True)):
        starts = range(0, len(bag), _NAMES_A_LINE)
        lines = [", ".join(map(_escaped, _names(bag[i : i + _NAMES_A_LINE]))) for i in starts]
        label = ' + "\\n" + '.join(f'"{line}"' for line in lines)
        yield f"  {index} [label={label}];"
        if parent is not None:
            yield f"  {parent} -- {index};"
    yield "}"

"""Cuts the C that mypyc writes into units that compile side by side, each as hard as it deserves.

A unit gets an inline copy of each small function that it calls, so the cuts cost no speed.
The advice to gcc and clang in here changes speed, never meaning.
"""

import os
import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

# Wrappers for calls from Python, constructors and flatteners spend their time inside Python itself.
_COLD = re.compile(r"CPyPy_|___init__$|____grown?$|_(\w*Flattener|Relations|Tables|Translat\w+)___")
# The smallest and hottest of the kernel's functions.
_ALWAYS_INLINED = re.compile(
    r"CPyDef_\w*?___(atoms___\w+|bits___\w+|Clauses____falsified|"
    r"Domains___(min|max|size|initial_m..|is_fixed|is_true|is_false|_is_equal|_is_hole)|"
    r"Past___(initial_m..|_latest|_previous)|Stack___(push|pop|at)|Store___(_wake|_enqueue|tick)|"
    r"Trail___(_field|cell|change|_had_any|m.._before|m.._after))"
)
_SMALL = 200  # lines of C; among these functions the compiler chooses which to inline
_HOT_UNITS, _COLD_UNITS = 4, 2  # at least
_HAS_ADVICE = os.name != "nt"

# Error paths are much of the text. Marked as cold, they are moved out of the way. PyErr_Occurred
# is not, since search goes on after it, and gcc would move whole loops with it.
_COLD_RUNTIME = """
__attribute__((cold)) PyAPI_FUNC(void) PyErr_SetNone(PyObject *);
__attribute__((cold)) void CPy_AddTraceback(const char *, const char *, int, PyObject *);
#define CPyTagged_BitLength(x) (likely(!((x) & 1) && (Py_ssize_t)(x) > 0) \\
    ? (CPyTagged)(2 * (63 - __builtin_clzll(x))) : (CPyTagged_BitLength)(x))
#ifdef __clang__
#define RUNS_ONCE __attribute__((optnone))
#else
#define RUNS_ONCE __attribute__((optimize("O0")))
#endif
"""
_DEFINITION = re.compile(r"(?<=\n\n)\w[^\n(]*\b(CPy(?:Def|Py)_\w+)\(.*\) \{\n")
_CALL = re.compile(r"\b(CPyDef_\w+)\(")


class Unit(NamedTuple):
    """A C file, and whether it is worth the compiler's full effort."""

    name: str
    text: str
    is_hot: bool


class Module(NamedTuple):
    """The C of one Python module. Its functions can move to any unit; its frame cannot be cut."""

    frame: str  # types, method tables and the module's top level
    functions: dict[str, str]


def parse(text: str, movable: set[str]) -> Module:
    """Take the named functions out of a module's C file, where they follow everything else."""
    text = re.sub(r"(?m)^ +|^#include .*\n", "", text)
    starts = [found for found in _DEFINITION.finditer(text) if found[1] in movable]
    ends = [found.start() for found in starts] + [len(text)]
    frame, functions = text[: ends[0]], {}
    for found, end in zip(starts, ends[1:], strict=True):
        body = text[found.start() : end]
        if found[1].endswith("__top_level__"):
            frame += f"RUNS_ONCE {body}" if _HAS_ADVICE else body
        else:
            functions[found[1]] = body
    return Module(frame, functions)


def small_functions(modules: Iterable[Module]) -> dict[str, str]:
    """The functions that may be worth inlining, by name."""
    return {
        name: body
        for module in modules
        for name, body in module.functions.items()
        if _HAS_ADVICE and not _COLD.search(name)
        if body.count("\n") <= _SMALL or _ALWAYS_INLINED.fullmatch(name)
    }


def called(text: str, among: dict[str, str]) -> list[str]:
    """Those functions that the text calls, itself or through others of them."""
    found: set[str] = set()
    waiting = [text]
    while waiting:
        new = (set(_CALL.findall(waiting.pop())) & among.keys()) - found
        found |= new
        waiting += [among[name] for name in new]
    return sorted(found)


def advice(name: str) -> str:
    """What to write before the definition of a function in a hot unit."""
    is_forced = _HAS_ADVICE and _ALWAYS_INLINED.fullmatch(name)
    return "__attribute__((always_inline)) " if is_forced else ""


def advised(header: str) -> str:
    """The header that declares a group's functions, with the cold ones marked."""
    if not _HAS_ADVICE:
        return header
    header = re.sub(
        r"(?m)^extern [^\n(]*\b(CPyDef_\w+)\(",
        lambda found: f"__attribute__((cold)) {found[0]}" if _COLD.search(found[1]) else found[0],
        header,
    )
    # A hidden symbol is reached directly, and not through the dynamic linker's tables.
    header = re.sub(
        r"(?m)^(?=extern |__attribute__)", '__attribute__((visibility("hidden"))) ', header
    )
    return header + _COLD_RUNTIME


def cut(modules: list[Module], head: str, cores: int) -> list[Unit]:
    """Share the modules out among units that each begin with ``head``."""
    small = small_functions(modules)
    hot, cold = [], []
    for module in modules:
        functions = module.functions.items()
        hot.append(
            {name: advice(name) + body for name, body in functions if not _COLD.search(name)}
        )
        cold.append({name: body for name, body in functions if _COLD.search(name)})
        cold[-1][f"frame {len(cold)}"] = module.frame
    units = []
    for number, own in enumerate(_shares(hot, max(cores, _HOT_UNITS))):
        text = "".join(own.values())
        copies = "".join(
            f"extern inline __attribute__((gnu_inline)) {advice(name)}{small[name]}"
            for name in called(text, small)
            if name not in own
        )
        units.append(Unit(f"hot{number}.c", head + copies + text, True))
    for number, own in enumerate(_shares(cold, max(cores, _COLD_UNITS))):
        units.append(Unit(f"cold{number}.c", head + "".join(own.values()), False))
    return units


def _shares(parts: list[dict[str, str]], count: int) -> Iterator[dict[str, str]]:
    """Join neighbouring parts into at most ``count`` of about equal length."""
    sizes = [sum(body.count("\n") for body in part.values()) for part in parts]
    shares: list[dict[str, str]] = [{} for _ in range(count)]
    before, total = 0, sum(sizes) + 1
    for part, size in zip(parts, sizes, strict=True):
        shares[(before + size // 2) * count // total] |= part
        before += size
    return filter(None, shares)

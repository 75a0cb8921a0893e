"""Python files on the command line."""

import gzip
import json
import subprocess
import sys
from pathlib import Path

import pytest

from backtrail import InputError, load
from backtrail.cli.main import main

OPENING = "from backtrail import *\n"
MODEL = OPENING + "m = Model()\nx = m.var('x', range(3))\n"
COMMANDS = [["solve"], ["compare", "mac"], ["inspect"]]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))


def backtrail(command, *args, **keywords):
    line = [sys.executable, "-m", "backtrail", command[0], *args[:1], *command[1:], *args[1:]]
    return subprocess.run(line, capture_output=True, text=True, timeout=60, **keywords)


@pytest.mark.parametrize("command", COMMANDS)
def test_siblings_are_imported_and_prints_stay_out_of_the_answer(command):
    Path("in").mkdir()
    Path("in/rules.py").write_text("def odd(value):\n    print('asked')\n    return value % 2\n")
    Path("in/a.py").write_text(
        MODEL + "import atexit, os, sys, rules\nprint('plain', sys.argv)\nos.write(1, b'raw')\n"
        "atexit.register(print, 'late')\nm.add(predicate(rules.odd, [x]))\n"
        "if __name__ == '__main__':\n    raise ValueError\n"
    )
    done = backtrail(command, "in/a.py", "--json")
    record = json.loads(done.stdout)
    assert record.get("solution") == {"x": 1} or record["variables"] == 1
    assert all(word in done.stderr for word in ("plain ['in/a.py']", "raw", "late"))


@pytest.mark.parametrize(
    "rest", ["same = m", "model, other = m, Model()", "raise SystemExit", "print(1)"]
)
def test_which_model_is_taken(capsys, rest):
    Path("a.py").write_text(MODEL + rest)
    assert main(["solve", "a.py", "--count", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["count"] == 3


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (OPENING, "a.py: the file leaves no model"),
        (MODEL + "n = Model()", "a.py: the file leaves several models (m, n)"),
        (MODEL + "def f():\n    1 / 0\nf()", "a.py:5: ZeroDivisionError: division by zero"),
        (MODEL + "m.add(0 < x < 2)", "a.py:4: 0 < x has no truth value"),
        (MODEL + "m.add(", "a.py:4: SyntaxError: '(' was never closed"),
        (MODEL + "import broken", "a.py:4: KeyError: 1 (in broken.py:2)"),
        (MODEL + "raise SystemExit('no data')", "a.py:4: SystemExit: no data"),
        ("\0", "null bytes"),
    ],
)
def test_faults(capsys, text, message):
    Path("broken.py").write_text("\n{}[1]\n")
    Path("a.py").write_text(text)
    assert main(["solve", "a.py"]) == 2
    assert message in capsys.readouterr().err


def test_nothing_else_is_run():
    text = MODEL + "open('ran', 'w').close()\n"
    for name in ("a.py", "a.txt", "a", "a.pyw"):
        Path(name).write_text(text)
    for name in ("a.py.gz", "packed.py"):
        Path(name).write_bytes(gzip.compress(text.encode()))
    for name in ("a.txt", "a", "a.pyw", "a.py.gz", "packed.py", "missing.py"):
        assert main(["solve", name]) == 2
    assert backtrail(["solve"], "-", input=text).returncode == 2
    with pytest.raises(InputError, match="only if the command line names it"):
        load("a.py")
    assert not Path("ran").exists()
    assert main(["solve", "a.py"]) == 0
    assert Path("ran").exists()


SWALLOW = "try:\n        time.sleep(99)\n    except BaseException:\n        pass\n"


@pytest.mark.parametrize("command", COMMANDS[:2])
@pytest.mark.parametrize("rest", ["while True: pass", f"while True:\n    {SWALLOW}"])
def test_the_time_limit_holds(command, rest):
    Path("a.py").write_text(f"{MODEL}import time\n{rest}")
    done = backtrail(command, "a.py", "--json", "--time-limit", "1")
    assert (done.returncode, json.loads(done.stdout)["status"]) == (0, "unknown")


def test_a_model_whose_building_was_cut_short_is_not_solved(capsys):
    Path("a.py").write_text(f"{MODEL}import time\nif True:\n    {SWALLOW}")
    assert main(["compare", "a.py", "mac", "--json", "--time-limit", "0.3"]) == 0
    assert json.loads(capsys.readouterr().out)["status"] == "unknown"

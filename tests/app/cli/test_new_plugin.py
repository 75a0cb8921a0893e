from pathlib import Path

import pytest
from packages import environment_with, run_tests_of

from backtrail.cli.main import main


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_the_package_passes_its_own_tests(tmp_path, capsys):
    assert main(["new-plugin", "max-gap"]) == 0
    assert "cd max-gap" in capsys.readouterr().out
    package = tmp_path / "max-gap"
    assert (package / "src/backtrail_max_gap/py.typed").exists()
    assert "2 passed" in run_tests_of(package, environment_with(package, tmp_path))


@pytest.mark.parametrize("name", ["json", "class", "my_rule2", "backtrail-gap"])
def test_any_good_name_gives_valid_python(tmp_path, name):
    assert main(["new-plugin", name]) == 0
    sources = list(tmp_path.rglob("*.py"))
    assert len(sources) == 2
    for path in sources:
        compile(path.read_text(), path, "exec")
        assert "backtrail_backtrail" not in str(path)


@pytest.mark.parametrize(
    "name", ["", "../up", "a/b", "2fast", "Gap", "a b", "a--b", "gap-", "gäp", "gap\n", "x" * 51]
)
def test_a_bad_name_is_refused(tmp_path, capsys, name):
    assert main(["new-plugin", name]) == 2
    assert "cannot name a plugin" in capsys.readouterr().err
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("name", ["mrv", "all_different", "backtrail"])
def test_a_taken_name_is_refused(tmp_path, capsys, name):
    assert main(["new-plugin", name]) == 2
    assert "is taken" in capsys.readouterr().err
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("make", [Path.mkdir, Path.touch, lambda path: path.symlink_to("nowhere")])
def test_nothing_is_overwritten(tmp_path, capsys, make):
    make(tmp_path / "gap")
    assert main(["new-plugin", "gap"]) == 2
    assert "exists already" in capsys.readouterr().err
    assert [path.name for path in tmp_path.rglob("*")] == ["gap"]

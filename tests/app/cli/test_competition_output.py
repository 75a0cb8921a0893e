import pytest

from backtrail.cli.main import main

XML = (
    '<instance format="XCSP3" type="{}"><variables><var id="x"> {} </var></variables>{}</instance>'
)


@pytest.fixture
def solve(tmp_path, capsys):
    def solve(name, text, form, *flags):
        (tmp_path / name).write_text(text)
        status = main(["solve", str(tmp_path / name), "--format", form, *flags])
        return status, capsys.readouterr().out.splitlines()

    return solve


def test_sat(solve):
    units = "p cnf 11 11\n" + "".join(f"{n if n % 2 else -n} 0\n" for n in range(1, 12))
    values = ["v 1 -2 3 -4 5 -6 7 -8 9 -10", "v 11 0"]
    assert solve("a.cnf", units, "sat") == (10, ["s SATISFIABLE", *values])
    assert solve("a.cnf", units, "sat", "--time-limit", "0") == (0, ["s UNKNOWN"])
    assert solve("a.cnf", units, "sat", "--all")[1][:3] == [*values, "c FOUND SOLUTIONS 1"]
    assert solve("a.cnf", "p cnf 0 0\n", "sat") == (10, ["s SATISFIABLE", "v 0"])
    assert solve("a.cnf", "p cnf 1 2\n1 0\n-1 0\n", "sat") == (20, ["s UNSATISFIABLE"])


def test_maxsat(solve):
    status, lines = solve("a.wcnf", "h 1 2 0\n3 -1 0\n4 -2 0\n", "maxsat")
    assert (status, lines[-3:]) == (30, ["o 3", "s OPTIMUM FOUND", "v 10"])
    assert solve("a.wcnf", "h 1 0\n", "maxsat") == (30, ["o 0", "s OPTIMUM FOUND", "v 1"])
    assert solve("a.wcnf", "h 0\n", "maxsat") == (20, ["s UNSATISFIABLE"])


def test_a_form_that_does_not_fit_the_problem_is_refused(solve):
    assert solve("a.cnf", "p cnf 1 0\n", "maxsat") == (2, [])
    assert solve("a.wcnf", "1 1 0\n", "sat") == (2, [])
    assert solve("a.xml", XML.format("CSP", "0 1", ""), "sat") == (2, [])


@pytest.mark.parametrize(
    "parts",
    [
        ("WCSP", "0 1", ""),
        ("CSP", "0..+infinity", ""),
        ("CSP", f"0..{2**62}", ""),
        ("CSP", "0 1", "<constraints><nCircuits> x </nCircuits></constraints>"),
        ("CSP", "0 1", "<constraints><not><clause><list> x </list></clause></not></constraints>"),
        ("CSP", "0 1", "<constraints><intension> eq(sin(x),0) </intension></constraints>"),
        ("CSP", "0 1", "<constraints><clause violationCost='1'> x </clause></constraints>"),
        ("COP", "0 1", "<objectives><minimize> x </minimize><maximize> x </maximize></objectives>"),
    ],
)
def test_unsupported(solve, parts):
    assert solve("a.xml", XML.format(*parts), "xcsp3") == (2, ["s UNSUPPORTED"])
    assert solve("a.xml", XML.format(*parts), "json") == (2, [])


def test_a_malformed_file_is_not_called_unsupported(solve):
    assert solve("a.xml", XML.format("CSP", "0 1", "")[:-4], "xcsp3") == (2, [])

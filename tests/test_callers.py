"""What real callers send and parse. `make clients` runs the callers themselves."""

import re
from fractions import Fraction

import pytest

from tests.oracles import expression_value, monomial

BOX = "H-representation\nbegin\n 4 3 rational\n 0 1 0\n 2 -1 0\n 0 0 1\n 1 0 -1\nend\n"
SAGE = "--redundancy-check=none --cdd"


def test_sage_reads_lines_from_the_end(folder):
    assert folder.run(f"count {SAGE} /dev/stdin", input=BOX).stdout.splitlines()[-1] == "6"
    lines = folder.run(
        f"count --ehrhart-polynomial {SAGE} /dev/stdin", input=BOX
    ).stdout.splitlines()
    assert lines[-2] == " + 1 * t^0 + 3 * t^1 + 2 * t^2"
    for method in ("triangulate", "cone-decompose"):
        result = folder.run(f"integrate --valuation=volume --{method} {SAGE} /dev/stdin", input=BOX)
        assert result.stdout.splitlines()[-5].split() == ["Answer:", "2"]


def test_sage_splits_the_generating_function(folder):
    folder.write("box", BOX)
    folder.run(f"count --multivariate-generating-function {SAGE} {folder / 'box'}")
    terms = (folder / "box.rat").read_text()[:-1].split("\n + ")
    assert all(len(term.split("/")) == 2 and " " not in term for term in terms)
    assert sum(map(expression_value, terms)) == sum(
        monomial((x, y)) for x in range(3) for y in range(2)
    )


def test_polymake_reads_the_merged_streams(folder):
    def merged(words, **settings):
        return folder.run(f"count {words}", merged=True, **settings).stdout

    assert "LattE" in merged("", status=1)
    assert (
        re.search(
            r"number of lattice points\D+(\d+)", merged("--redundancy-check=full-cddlib triangle")
        )[1]
        == "7"
    )
    assert "\n****  The number of lattice points is: 16  ****\n" in merged("vrep square.vrep")
    assert "\nEhrhart polynomial:  + 1 * t^0 + 3 * t^1 + 3 * t^2\n" in merged(
        "--ehrhart-polynomial triangle"
    )
    assert "only implemented for integral polytopes" in merged(
        "--ehrhart-polynomial knapsack", status=1
    )


def test_barvikron_reads_the_merged_streams(folder):
    def merged(total, status=0):
        problem = f"1 3\n{-total}   2 4\nlinearity     1   1\nnonnegative   2   1 2\n"
        return folder.run("count /dev/stdin", input=problem, merged=True, status=status).stdout

    for total, count in ((8, "3"), (5, "0"), (0, "1")):
        assert merged(total).isascii()
        assert re.search(r"number of lattice points(?: is)?(?::)? (\d+)", merged(total))[1] == count
    assert "Empty polytope or unbounded polytope" in merged(-2, status=1)


def test_model_integration_tools_read_the_decimal(folder):
    line = "integrate --valuation=integrate --cone-decompose --monomials=cubic.mono"
    output = folder.run(f"{line} --dilation=1/3 triangle", merged=True).stdout
    (exact,), (decimal,) = (
        re.findall(rf"^     {key}: (\S+)$", output, re.M) for key in ("Answer", "Decimal")
    )
    assert float(decimal) == float(Fraction(exact)) == float(Fraction(1, 6) + Fraction(1, 45))


def test_model_integration_tools_recognize_an_unbounded_polyhedron(folder):
    line = "integrate --valuation=integrate --cone-decompose --monomials=cubic.mono -"
    result = folder.run(line, input="2 3 0 1 0 0 0 1", status=1)
    assert result.stdout == "Cannot compute valuation for unbounded polyhedron.\n"


def test_green_probes_the_first_line_of_the_help(folder):
    assert folder.run("count --help").stderr.startswith("This is LattE-compatible")


@pytest.mark.parametrize("mode", ["", "bbs"])
@pytest.mark.parametrize(
    ("tool", "rows", "cost", "vertex", "value", "gap", "ties"),
    [
        ("minimize", "3 3 5 1 0 7 0 2 -1 -3 -7", "5 1", "-5 -3.5", "-28.5", "0.5", "is one"),
        (
            "maximize",
            "2 2 0 1 1e15 -7",
            "1/2",
            "0.1428571429e15",
            "0.7142857143e14",
            "0.4285714286",
            "is one",
        ),
        ("minimize", "2 3 -1 2 0 0 0 1", "1 0", "0.5 0", "0.5", "0.5", "are infinitely many"),
        (
            "maximize",
            "3 3 0 1 0 0 0 1 19 -4 -3",
            "1 1",
            "0 6.333333333",
            "6.333333333",
            "0.3333333333",
            "are 2",
        ),
    ],
)
def test_r_reads_the_linear_program(folder, mode, tool, rows, cost, vertex, value, gap, ties):
    folder.write("problem", rows)
    folder.write("problem.cost", f"1 {len(cost.split())} {cost}")
    errors = folder.run(f"latte-{tool} {mode} problem").stderr
    assert f"via LP is: [{vertex}]\nThe LP optimal value is: {value}\n" in errors
    assert f"\nThere {ties} optimal solution" in errors
    assert errors.endswith(f"\nThe gap is: {gap}\n")

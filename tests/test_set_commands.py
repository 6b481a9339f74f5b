"""`count` and `integrate` on sets and formulas."""

import json
import re

import islpy
import pytest

from tests.conftest import ROOT
from tests.test_docs import shell


@pytest.mark.parametrize("page", ["docs/sets.md", "formats/isl.md", "formats/smtlib.md"])
def test_the_commands_of_the_pages(folder, page):
    sessions = re.findall(r"^    \$ (.*)\n((?:    [^$\n].*\n)*)", (ROOT / page).read_text(), re.M)
    assert sessions
    for line, shown in sessions:
        assert shell(folder, line).stdout.split() == shown.split()


def test_a_count_leaves_its_file_and_a_failure_removes_it(folder):
    assert folder.run("count --at=100 lines.isl").stdout == "51\n"
    assert (folder / "numOfLatticePoints").read_text() == "51\n"
    assert "'x' is unbounded. Bound it, or give --bits" in folder.run("count path.smt2", 1).stderr
    assert not (folder / "numOfLatticePoints").exists()


def test_isl_reads_the_formula_of_a_sum(folder):
    folder.write("weight", "[[1, [2, 1]]]")
    text = folder.run("count --monomials=weight lines.isl").stdout
    value = islpy.PwQPolynomial(text).eval(islpy.Set("[n] -> { : n = 50 }").sample_point())
    at = json.loads(folder.run("count --monomials=weight --at=50 --json lines.isl").stdout)
    wanted = 50 * sum(x * x for k in (1, 3) for x in {k * i // 8 for i in range(50)})
    assert str(value) == at["sum"] == str(wanted)


def test_a_count_at_a_value_of_the_last_variable(folder):
    script = "(declare-const i Int) (declare-const n Int) (assert (and (< 0 i n) (distinct i 2)))"
    assert folder.run("count --parameters=1 --at=9 -", input=script).stdout == "7\n"


def test_points_start_with_their_tuples_names(folder):
    lines = folder.run("count --at=4 --list-points lines.isl").stdout.splitlines()
    assert sorted(lines) == ["A 0", "A 1", "B 0"]


def test_an_integral_is_the_squares_less_the_holes(folder):
    folder.write("x", "[[1, [1, 0]]]")
    result = folder.run("integrate --valuation=integrate --monomials=x --all --json hole.smt2")
    assert json.loads(result.stdout)["integral"] == "47/12"  # 4 * 1 - 1/8 * 2/3


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("count hole.smt2", "hole.smt2:3: 'x' has the sort Real, .* use integrate"),
        ("integrate --valuation=volume path.smt2", "path.smt2:3: 'x' has the sort Int"),
        ("count --set={[0]} triangle", "more than one input"),
        ("count --at=1,2 lines.isl", "as many numbers as there are parameters: 1"),
        ("count --bits=8 triangle", "--bits applies to formulas"),
        ("count --dilation=2 lines.isl", "--dilation applies to polyhedra"),
    ],
)
def test_refusals(folder, line, cause):
    result = folder.run(line, 1)
    assert re.search(cause, result.stderr)
    assert (result.stdout, folder.new_files()) == ("", set())

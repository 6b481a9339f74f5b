import os
import pty
import re

import pytest

from lattepy.io.cone_files import read_cones
from lattepy.io.text import decode
from tests.oracles import expression_value


def answers(result):
    return re.findall(r"Answer: (\S+)", result.stdout)


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        ("--monomials=cubic.mono", ["69/10"] * 3),
        ("--linear-forms=square.forms", ["19/2"] * 2),
        ("--product-linear-forms=mixed.products", ["57/10"]),
        ("--product-linear-forms=mixed.products --cone-decompose", ["57/10"]),
    ],
)
def test_integrands(folder, words, expected):
    assert answers(folder.run(f"integrate --valuation=integrate {words} triangle")) == expected


def test_an_integrand_on_standard_input(folder):
    line = "latte-integrate --valuation=integrate --triangulate"
    for given in (
        "[[1.5,[1,0]]]",
        "p\n[[3/2,[1,0]]]\n",
        "l [[3,[1,[0.5,0]]]]",
        "[[1,[[1,[3/2,0]],]]]",
    ):
        assert answers(folder.run(f"{line} triangle", input=given)) == ["9/2"]
    assert "both" in folder.run(f"{line} -", status=1).stderr


def test_an_integrand_typed_below_the_letter_of_its_kind(folder):
    keyboard, terminal = pty.openpty()
    os.write(keyboard, b"p\n[[3/2,[1,0]]]\n")
    line = "integrate --valuation=integrate --triangulate triangle"
    result = folder.run(line, input=None, stdin=terminal)
    os.close(keyboard)
    os.close(terminal)
    assert "Type the integrand" in result.stderr
    assert answers(result) == ["9/2"]


def test_degenerate_polytopes_have_no_volume(folder):
    line = "integrate --valuation=volume --triangulate"
    assert "lattice measure" in folder.run(f"{line} knapsack").stderr
    point = folder.run(f"{line} --dilation=0 triangle")
    assert answers(point) == ["0"]
    assert "The number of lattice points is 1." in point.stderr
    empty = folder.run(f"{line} -", input="2 2 -3 1 1 -1", status=1)
    assert answers(empty) == ["0"]
    assert "Empty polytope" in empty.stderr


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("integrate triangle", "--valuation"),
        ("integrate --valuation=top triangle", "integrate or top-ehrhart is required"),
        (
            "integrate --valuation=volume --real-dilations triangle",
            "--real-dilations needs --valuation=top-ehrhart",
        ),
        ("integrate --valuation=integrate --monomials=cubic.mono knapsack", "cubic.mono:1: "),
        ("latte-maximize square.vrep vrep", "square.vrep.cost: No such file"),
        ("latte-maximize --cost=triangle.cost knapsack", "triangle.cost:1: "),
        ("polyhedron-to-cones triangle", "--output-cones"),
        ("triangulate --nonsimplicial-subdivision cone.ext", "not supported"),
        ("triangulate triangle.ext", r"triangle.ext:\d+: a cone"),
        ("ConvertCDDextToLatte cone.ext out", "no rays"),
        ("ConvertCDDineToLatte triangle.ext out", "takes inequalities"),
        ("latte2ext knapsack", "knapsack:3: "),
        ("ehrhart many triangle", "number of terms"),
        ("count --subcones=cone.subcones triangle", "--subcones needs"),
        ("count --homog --input-vertex-cones=interval.cones", "cannot be homogenized"),
    ],
)
def test_refusals(folder, line, message):
    assert re.search(message, folder.run(line, status=1).stderr)
    assert folder.new_files() == set()


@pytest.mark.parametrize("mode", ["", "bbs"])
def test_optimization(folder, mode):
    result = folder.run(f"latte-maximize {mode} knapsack")
    assert result.stdout == ""
    assert re.search(
        r"An optimal solution for \[2 4 7\] is: \[(0 4 0|1 0 2)\].\nThe optimal value is: 16.\n",
        result.stderr,
    )
    piped = f"latte-maximize {mode} --cost=triangle.cost -"
    assert "unbounded" in folder.run(piped, input="1 3 0 1 0", status=1).stderr
    assert "Empty polytope" in folder.run(piped, input="1 3 -1 0 0", status=1).stderr
    assert "no lattice point" in folder.run(piped, input="1 3 1 2 2 linearity 1 1").stderr


def test_converters_keep_the_polyhedron(folder):
    folder.run("ConvertCDDineToLatte knapsack.ine a")
    assert folder.run("count -", input=folder.run("latte2ine a").stdout).stdout == "5\n"
    folder.run("ConvertCDDextToLatte triangle.ext b")
    assert folder.run("count -", input=folder.run("latte2ext b").stdout).stdout == "7\n"


@pytest.mark.parametrize(
    ("source", "option", "expected"),
    [
        ("knapsack", "vertex-cones", 5),
        ("--vrep square.vrep", "vertex-cones", 16),
        ("--homog triangle", "dual-homog-cones", 7),
        ("--homog triangle.ext", "primal-homog-cones", 7),
        ("sheared", "vertex-cones", 7),
    ],
)
def test_cones_read_back(folder, source, option, expected):
    folder.write("sheared", "3 3  0 1 5000  0 0 1  6 -2 -10003")
    folder.run(f"polyhedron-to-cones --output-cones=cones {source}")
    for flags in ("", "--all-primal --maxdet=5", "--enumerate"):
        assert folder.run(f"count {flags} --input-{option}=cones").stdout == f"{expected}\n"
    for flags in ("--dilation=3/2", "--ehrhart-taylor=3"):
        original = folder.run(f"count {flags} {source}").stdout
        assert folder.run(f"count {flags} --input-{option}=cones").stdout == original
    if source != "knapsack":  # whose cones are in the coordinates of its own lattice
        functions = (
            f"count --multi --output=- {words}" for words in (source, f"--input-{option}=cones")
        )
        assert len({expression_value(folder.run(line).stdout) for line in functions}) == 1


def test_subdivisions_count_their_common_faces_once(folder):
    folder.run("latte-triangulate cone.ext")
    assert folder.run("count --input-primal-homog-cones=triangulation").stdout == "12\n"
    assert (
        folder.run("count --input-primal-homog-cone=cone.ext --subcones=cone.subcones").stdout
        == "12\n"
    )
    volume = folder.run("integrate --valuation=volume --input-primal-homog-cones=triangulation")
    assert answers(volume) == ["6", "6"]


def test_cones_that_are_no_polytope_get_no_count(folder):
    folder.run("polyhedron-to-cones --output-cones=cones --vrep square.vrep")
    first, second, _, last, _ = (folder / "cones").read_text().split("\n\n")
    folder.write("one", first)
    folder.write("some", "\n".join([first, second, last]))
    folder.write("flat", first.replace("[0 1]", "[2 0]"))
    assert "unbounded" in folder.run("count --input-vertex-cones=one", status=1).stderr
    assert "do not add up" in folder.run("count --input-vertex-cones=some", status=1).stderr
    assert "flat:3: " in folder.run("count --input-vertex-cones=flat", status=1).stderr


def test_printed_cones_follow_the_count(folder):
    count, _, cones = folder.run("count printcones --all-primal triangle").stdout.partition("\n")
    assert count == "7"
    assert sorted(cone.apex for cone in read_cones(decode("", cones.encode()))) == [
        [1, 0, 0],
        [1, 0, 2],
        [1, 3, 0],
    ]

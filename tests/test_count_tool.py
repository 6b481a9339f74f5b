"""What `count` prints and leaves."""

import json
import os
import re
from fractions import Fraction

import pytest

from lattepy.cli.main import main
from tests.oracles import expression_value, monomial

SIDE_FILES = {"numOfLatticePoints", "numOfUnimodularCones", "totalTime", "latte_stats"}
EMPTY = "2 2\n-3 1\n1 -1\n"
TRIANGLE = sum(monomial((x, y)) for x in range(4) for y in range(3) if 2 * x + 3 * y <= 6)


def test_a_count_and_its_files(folder):
    result = folder.run("count --dual triangle")
    assert result.stdout == "7\n"
    assert "\n****  The number of lattice points is:   ****\n" in result.stderr
    assert "Method: vertex cones, dual triangulation, dual decomposition, maxdet 1" in result.stderr
    assert folder.new_files() == SIDE_FILES
    assert (folder / "numOfLatticePoints").read_text() == "7\n"
    assert (folder / "numOfUnimodularCones").read_text() == "5\n"
    assert re.fullmatch(
        r"[\d.]+ \([\d.]+r, 0v, 0i, 0d, 0t, [\d.]+b\)\n", (folder / "totalTime").read_text()
    )
    assert "Total number of simplicial cones: 3\n" in (folder / "latte_stats").read_text()


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("count broken", "^broken:3: "),
        ("count --maxdet=many triangle", "maxdet"),
        ("count --x triangle", "unknown option"),
        ("count open", "The polyhedron is unbounded."),
    ],
)
def test_a_failure_leaves_no_count(folder, line, message):
    folder.write("broken", "3 3\n0 1 0\n0 0 x\n")
    folder.write("open", "1 2\n0 1\n")
    (folder / "numOfLatticePoints").write_text("99\n")
    result = folder.run(line, status=1)
    assert (result.stdout, folder.new_files()) == ("", set())
    assert re.search(message, result.stderr, re.M)


def test_a_failure_leaves_no_function(folder):
    folder.write("broken", "3 3\n")
    (folder / "broken.rat").write_text("1\n")
    folder.run("count --multi broken", status=1)
    assert folder.new_files() == set()


def test_other_jobs_keep_an_earlier_count(folder):
    folder.run("count triangle")
    folder.run("count --ehrhart-polynomial triangle")
    assert (folder / "numOfLatticePoints").read_text() == "7\n"


def test_empty_polyhedra(folder):
    result = folder.run("count -", input=EMPTY, status=1)
    assert result.stdout == "0\n"
    assert "Empty polytope or unbounded polytope!" in result.stderr
    assert (folder / "numOfLatticePoints").read_text() == "0\n"
    assert folder.run("count --cdd -", input="begin 2 2 integer -3 1 1 -1 end").stdout == "0\n"
    assert folder.run("count --multi -", input=EMPTY).stdout == "0\n"
    assert json.loads(folder.run("count --json -", input=EMPTY).stdout)["count"] == "0"


def test_a_single_point(folder):
    for row, count in (("4 -2", 1), ("3 -2", 0)):
        result = folder.run("count -", input=f"1 2 {row} linearity 1 1")
        assert result.stdout == f"{count}\n"
        assert f"\nThe number of lattice points is {count}.\n" in result.stderr


def test_a_count_of_many_digits(folder):
    assert folder.run("count -", input="2 2 -1 1 1e9000 -1").stdout == f"1{'0' * 9000}\n"


@pytest.mark.parametrize(
    ("words", "output"),
    [
        ("dil 2 triangle", "19\n"),
        ("--dilation=1/2 triangle", "3\n"),
        ("--dilation=0 triangle", "1\n"),
        ("int dil 2 triangle", "7\n"),
        ("vrep square.vrep", "16\n"),
        ("--ehrhart-taylor=2 knapsack", "1\n5t^1\n14t^2\n"),
        ("--ehrhart-taylor=0 knapsack", "1\n"),
        ("--ehrhart-polynomial --interior triangle", " + 1 * t^0 - 3 * t^1 + 3 * t^2\n\n"),
        ("--h-star triangle", "1 4 1\n"),
        (
            "--ehrhart-quasipolynomial --dilation=1/2 triangle",
            " + 1 * t^0 + 3/2 * t^1 + 3/4 * t^2\n + 3/4 * t^0 + 3/2 * t^1 + 3/4 * t^2\n",
        ),
    ],
)
def test_standard_output(folder, words, output):
    assert folder.run(f"count {words}").stdout == output


def test_all_variables_nonnegative(folder):
    assert folder.run("count + -", input="1 3 6 -2 -3").stdout == "7\n"


def test_listed_points(folder):
    lines = folder.run("count --list-points knapsack").stdout.splitlines()
    assert sorted(lines) == ["0 4 0", "1 0 2", "2 1 1", "3 2 0", "6 0 0"]


def test_where_the_generating_function_goes(folder):
    assert folder.run("count --multi triangle").stdout == ""
    text = (folder / "triangle.rat").read_text()
    assert (
        expression_value(text)
        == expression_value((folder / "triangle.function").read_text())
        == TRIANGLE
    )
    assert all(line.count("/") == 1 for line in text.splitlines())
    folder.run("count --multi --output=other --threads=3 triangle")
    assert (folder / "other").read_text() == text
    assert (
        folder.run("count --multi /dev/stdin", input=(folder / "triangle").read_text()).stdout
        == text
    )
    assert "overwrite" in folder.run("count --multi --output=triangle triangle", status=1).stderr


def test_a_function_is_not_written_through_a_link_to_the_input(folder):
    given = (folder / "triangle").read_text()
    (folder / "triangle.rat").symlink_to("triangle")
    assert "overwrite" in folder.run("count --multi triangle", status=1).stderr
    assert (folder / "triangle").read_text() == given


@pytest.mark.parametrize(
    "line", ["count --ehrhart-series", "count --simplified-ehr", "ehrhart", "ehrhart simplify"]
)
def test_series_files(folder, line):
    assert folder.run(f"{line} knapsack").stdout == "5\n"
    assert (folder / "knapsack.rat").read_text() == (folder / "knapsack.series").read_text()


def test_the_series_of_a_long_period_stays_short(folder):
    folder.write("long", "1 3 1 -20011 -30011 linearity 1 1 nonnegative 2 1 2")
    folder.run("count --ehrhart-series long")
    text, t = (folder / "long.rat").read_text(), Fraction(1, 2)
    assert expression_value(text, t) == 1 / (1 - t**20011) / (1 - t**30011)
    assert len(text) < 3000
    assert "600550121" in folder.run("count --ehrhart-quasi long", status=1).stderr


@pytest.mark.parametrize(
    ("line", "key", "value"),
    [
        ("count knapsack", "count", "5"),
        ("count --ehrhart-p triangle", "ehrhart_polynomial", ["1", "3", "3"]),
        ("count --ehrhart-q triangle", "ehrhart_quasipolynomial", [["1", "3", "3"]]),
        ("count --h-star triangle", "h_star", ["1", "4", "1"]),
        ("count --list-points --interior triangle", "points", [["1", "1"]]),
        (
            "count --multi --dilation=0 triangle",
            "terms",
            [{"sign": 1, "points": [["0", "0"]], "rays": []}],
        ),
        ("ehrhart 1 triangle", "ehrhart_taylor", ["1", "7"]),
        ("ehrhart triangle", "ehrhart_series", "(1 + 4*t + 1*t^2)/((1-t)^3)"),
        ("ehrhart simplify triangle", "denominator", [1, 1, 1]),
        ("latte-maximize knapsack", "value", "16"),
        ("integrate --valuation=volume knapsack", "volume", "12/5"),
    ],
)
def test_json(folder, line, key, value):
    folder.write("numOfLatticePoints", "99\n")
    result = folder.run(f"{line} --json")
    report = json.loads(result.stdout)
    assert report[key] == value
    assert {"method", "statistics"} < report.keys()
    assert (result.stderr, folder.new_files()) == ("", set())
    assert (folder / "numOfLatticePoints").read_text() == "99\n"


def test_json_tells_the_work_done(folder):
    """The triangle's corners have index 1, 2 and 3, and the last two split once."""
    cones, nodes = (
        json.loads(folder.run(f"count --json {flag} triangle").stdout)
        for flag in ("--dual", "--enumerate")
    )
    assert cones["method"].startswith("vertex cones, dual triangulation, dual decomposition")
    keys = ("simplicial_cones", "cones", "parallelepiped_points", "depth", "enumeration_nodes")
    assert [cones["statistics"][key] for key in keys] == [3, 5, 5, 1, 0]
    assert nodes["method"].startswith("enumeration")
    assert nodes["statistics"]["enumeration_nodes"] >= 3 > nodes["statistics"]["cones"] == 0


@pytest.mark.parametrize(
    ("words", "result"), [("triangle", "numOfLatticePoints"), ("--multi triangle", "triangle.rat")]
)
def test_a_result_is_on_the_disk_before_it_gets_its_name(folder, monkeypatch, words, result):
    synced = []

    def sync(descriptor):
        status = os.fstat(descriptor)
        synced.append((status.st_ino, status.st_size, (folder / result).exists()))

    monkeypatch.chdir(folder.path)
    monkeypatch.setattr(os, "fsync", sync)
    assert main("count", words.split()) == 0
    status = (folder / result).stat()
    assert synced == [(status.st_ino, status.st_size, False)]


def test_quiet(folder):
    assert folder.run("count --quiet triangle", merged=True).stdout == "7\n"
    assert "No such file" in folder.run("count --quiet missing", status=1).stderr


def test_help_version_and_usage(folder):
    assert "--irrational-primal" in folder.run("count --help").stdout
    assert "LattE-compatible" in folder.run("latte-count --version").stdout
    assert re.search("LattE(.|\n)*usage", folder.run("count", status=1).stderr)


def test_small_inputs_import_nothing_slow(folder):
    environment = os.environ | {"PYTHONPROFILEIMPORTTIME": "1"}
    for line in (
        "count knapsack",
        "integrate --valuation=integrate --monomials=cubic.mono triangle",
    ):
        imported = set(
            re.findall(
                r"\| +([\w.]+)$",
                folder.run(line, env=environment).stderr.partition("| site\n")[2],
                re.M,
            )
        )
        assert "lattepy.api" in imported
        assert not imported & {"gmpy2", "fpylll", "cdd", "typing", "argparse", "threading", "json"}


def test_a_bad_environment_variable(folder):
    environment = os.environ | {"LATTEPY_KERNEL": "quantum"}
    assert "portable" in folder.run("count triangle", status=1, env=environment).stderr

import json
import random
import re
from fractions import Fraction

import pytest

from lattepy import InputError, Polyhedron
from lattepy.io import matrices
from lattepy.io.cone_files import read_cones
from lattepy.io.integrands import Integrand
from lattepy.io.matrices import cdd_text, latte_text, read_cost, read_table
from lattepy.io.numbers import decimal_text, number_text, parse_number
from lattepy.io.text import decode, read_text
from tests.conftest import SAMPLES
from tests.regress import headers

KNAPSACK = (SAMPLES / "knapsack").read_text()
CONES = (SAMPLES / "interval.cones").read_text()


def text(content):
    return decode("f", content.encode() if isinstance(content, str) else content)


def count(content, **how):
    return Polyhedron(read_table(text(content), **how).description()).count()


SAVED_AS = {
    "byte-order mark": lambda s: s.encode("utf-8-sig"),
    "UTF-16": lambda s: s.encode("utf-16"),
    "unmarked UTF-16": lambda s: s.encode("utf-16-be"),
    "UTF-32": lambda s: s.encode("utf-32"),
    "CRLF": lambda s: s.replace("\n", "\r\n"),
    "CR": lambda s: s.replace("\n", "\r"),
    "upper case": str.upper,
    "minus sign": lambda s: s.replace(" -", " \u2212"),
    "no-break spaces": lambda s: s.replace(" ", "\xa0"),
    "tabs, no last newline": lambda s: s.replace(" ", "\t").rstrip(),
    "comments": lambda s: "# 1 2\n% 3\n" + s.replace("\n", " # 4\n* 5\n// 6\n\n"),
    "a comment in Latin-1": lambda s: f"# Köppe\n{s}".encode("latin-1"),
}


@pytest.mark.parametrize("form", SAVED_AS)
def test_files_as_people_save_them(form):
    def saved(name):
        return text(SAVED_AS[form]((SAMPLES / name).read_text()))

    for name, expected in (("knapsack", 5), ("knapsack.ine", 5), ("triangle.ext", 7)):
        assert Polyhedron(read_table(saved(name)).description()).count() == expected
    assert read_cost(saved("knapsack.cost"), 3) == [2, 4, 7]
    assert Integrand(saved("cubic.mono"), 2).polynomial() == {(2, 1): 3, (0, 0): Fraction(1, 2)}
    assert [cone.apex for cone in read_cones(saved("interval.cones"))] == [[1, 2], [1, 5]]


def test_line_breaks_mean_nothing():
    assert count(" ".join(KNAPSACK.split())) == count("\n".join(KNAPSACK.split())) == 5


@pytest.mark.parametrize(
    ("token", "value"),
    [
        ("+7", 7),
        ("-.5", Fraction(-1, 2)),
        ("3.", 3),
        ("1E-2", Fraction(1, 100)),
        ("6/-4", Fraction(-3, 2)),
        ("0.1e1", 1),
    ],
)
def test_numbers(token, value):
    assert parse_number(token) == value


@pytest.mark.parametrize(
    "token",
    [
        "",
        "-",
        ".",
        "1e",
        "e5",
        "1_000",
        "--1",
        "1/0",
        "1/2/3",
        "0x10",
        "nan",
        "²",
        "٣",
        "1,5",
        "1.2.3",
    ],
)
def test_things_that_are_not_numbers(token):
    with pytest.raises(ValueError, match=r"not a number|zero denominator"):
        parse_number(token)


def test_numbers_have_no_limit_on_digits():
    digits = "-" + "123456789" * 2000
    assert number_text(parse_number(f"{digits}/1{'0' * 5000}7")).startswith(digits[:50])
    assert number_text(parse_number(digits)) == digits
    assert decimal_text(Fraction(10**9000 - 1, 10**20000)) == "0.1e-10999"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "f:1: the file ends"),
        ("2 2\n0 1\n", "f:2: the file ends where an entry of row 2 of 2"),
        ("2 2\n0 1\n3 x\n", "f:3: 'x' is not a number"),
        ("2 2\n0 1\n2,5 -1\n", "f:3: .*use '.' in decimals"),
        ("1 2\n0 1\n3 -1\n", "f:3: unexpected '3'"),
        (
            "1 2\n0 1\nlinearity 1 2",
            "f:3: a row in the linearity list must be an integer from 1 to 1",
        ),
        ("1 2\n0 1\nnonnegative 2 1", "f:3: the file ends"),
        ("1000000000 3\n", "f:1: the number of rows"),
        ("3 1000000000\n", "f:1: the number of columns"),
        ("9999999 1001\n1", "f:2: the file ends"),
        ("1 2\n\n1e999999999 -1", "f:3: .*beyond the limit"),
        ("H-representation\n1 2 integer\n0 1", "f:1: .*'begin'"),
        ("begin\n1 2 complex\n0 1\nend", "f:2: the number type"),
        ("begin\n1 2 integer\n0 1\n3 -1\nend", "f:4: expected 'end'"),
        ("\nlinearity 1 3\nbegin\n2 2 integer\n0 1\n3 -1\nend", "f:2: .*from 1 to 2"),
        ("begin\n***** 2 rational\n0 1\n3\nend", "f:5: 'end' is not a number"),
        ("begin\n***** 2 rational\n0 1\n3 -1\n", "f:4: the file ends where 'end'"),
        ("9000 2\n" + "1 0.5\n" * 5000 + "1 1_0\n", "f:5002: '1_0' .*row 5001 of 9000"),
        ("V-representation\nlinearity 1 1\nbegin\n1 2 integer\n1 1\nend", "f:5: .*start with 0"),
    ],
    ids=lambda value: value[:30],
)
def test_malformed_polyhedra(content, message):
    with pytest.raises(InputError, match=message):
        read_table(text(content))


def test_the_compiled_scanner_reads_as_python_does(monkeypatch):
    def outcome(content, threshold):
        monkeypatch.setattr(matrices, "MANY_NUMBERS", threshold)
        try:
            return read_table(text(content))
        except InputError as error:
            return str(error)

    rng, tables = random.Random(0), 0
    pieces = [*"-+./eE_\u0663", "9" * 18, "7" * 399, "e-400", "e401", *"0125" * 8]
    for _ in range(5000):
        words = ["".join(rng.choices(pieces, k=rng.randint(1, 4))) for _ in range(2)]
        rest = rng.choice([["1", "-1/3"], [], ["1", "1", "linearity", "1", "2"]])
        gaps = (" ", "\n", " \n\n", "\xa0\t")
        content = "".join(rng.choice(gaps) + word for word in ("2", "2", *words, *rest))
        scanned = outcome(content, 0)
        assert scanned == outcome(content, 9), content
        tables += isinstance(scanned, matrices.Table)
    assert 1000 < tables < 4000


@pytest.mark.parametrize("spelling", ["{:.0f}", "{!r}", "{:.18e}", "{:.40f}"])
def test_long_files_whatever_their_line_breaks(spelling):
    rng = random.Random(1)
    words = [spelling.format(rng.gauss(0, 10 ** rng.randint(-6, 17))) for _ in range(9000)]
    table = read_table(text("3000 3\n" + "".join(word + rng.choice(" \n") for word in words)))
    assert [x for i in range(3000) for x in table.numbers(i)] == list(map(Fraction, words))


def test_headers_are_read_as_cddlib_reads_them():
    verdicts = json.loads(headers.VERDICTS.read_text())
    assert len(set(verdicts)) > 25
    for seed, verdict in zip(headers.SEEDS, verdicts, strict=True):
        table = read_table(text(headers.file_text(seed)))
        assert headers.verdict(table.vertices, table.linearity) == verdict, seed


@pytest.mark.parametrize(
    ("before", "after", "verdict", "warning"),
    [
        ("H-representation linearity 1 3", "", "H3", None),
        ("we begin with a V-representation", "", "V", None),
        ("linearity 1 1\nlinearity 1 3", "", "H3", None),
        ("linearity 2 1, 2", "* linearity 1 3", "H12", None),
        ("hull of a square", "", "H", "f:1: cddlib reads an H-representation here, and lrs a V-"),
        ("H-representation", "hull", "V", "f:10: cddlib reads a V-representation"),
        ("\n* linearity 1 3", "", "H3", "f:2: .* rows 3 here, and lrs no linearity"),
        ("linearity\n1 3", "", "H", "f:1: cddlib reads no linearity here, and lrs .* rows 3"),
        ("nonnegative", "", "H", "f:1: cddlib reads free variables"),
        ("", "nonnegative", "H", "f:10: 'nonnegative' is ignored"),
        ("linearity 1 1 2", "", "H1", "f:1: the linearity list announces 1 rows, and has 2"),
        ("Linearity 1 1", "", "H", "f:1: 'Linearity' is ignored"),
        ("linearity\t1\t1", "", "H1", "f:1: the tabs"),
    ],
)
def test_doubtful_headers_get_a_warning(before, after, verdict, warning):
    table = read_table(text(f"{before}\nbegin\n{headers.MATRIX}end\n{after}"))
    assert headers.verdict(table.vertices, table.linearity) == verdict
    assert len(table.warnings) == bool(warning)
    assert all(re.match(warning, given) for given in table.warnings)


def test_the_output_of_lrs():
    def output(header, rows):
        return f"name\n*lrs:lrslib\n{header}\nbegin\n***** 3 rational\n{rows}end \n*Totals: bases=1"

    assert count(output("V-representation", " 1 0 0 \n 1 5 0 \n*note\n 1 0 5/2 \n")) == 12
    assert count(output("V-representation", "")) == 0
    rows = "-1 0 1\nF#1 B#1 h=0 vertices/rays 1 2* I#2 det= 4\n0 1 0\n3 -1 0\n"
    assert count(output("*Input linearity in row 3 is redundant\nlinearity 1  1", rows)) == 4


def test_points_rays_and_lines():
    assert count("3 2\n-2 3\n2 7\n1 0", vertices=True) == 5
    with pytest.raises(InputError, match="f:3: a row of zeros"):
        count("2 2\n1 1\n0 0", vertices=True)
    cone = read_table(text("V-representation\nbegin\n1 2 integer\n0 1\nend")).description()
    assert list(Polyhedron(cone).generating_function()) == [(1, [(0,)], [(1,)])]
    assert count("begin\n2 2 real\n1 0.5\n1 3\nend\nhull\nincidence") == 3


@pytest.mark.parametrize("name", ["knapsack", "knapsack.ine", "triangle.ext", "square.vrep"])
def test_what_is_written_reads_back(name):
    table = read_table(read_text(str(SAMPLES / name)), vertices=name.endswith("vrep"))
    expected = Polyhedron(table.description()).count()
    assert count(cdd_text(table)) == count(latte_text(table), vertices=table.vertices) == expected


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("[[1,[1,0,0]]]", "f:1: expected a list of 2 exponents"),
        ("[\n[1,[1,-1]]]", "f:2: an exponent"),
        ("[[1,[1/2,0]]]", "an exponent"),
        ("[[1,[99999,0]]]", "degree"),
        ("[[1,[1,0]]", "the file ends"),
        ("[[1,[1,0]]] [", "unexpected"),
        ("[[1 [1,0]]]", "expected ','"),
        ("[[[1],[1,0]]]", "expected a number"),
        ("[[1,[1,0],2]]", "expected a term"),
        ("[" * 100000, "nested"),
        ("__import__('os')", "not a number"),
    ],
    ids=range(11),
)
def test_malformed_integrands(content, message):
    with pytest.raises(InputError, match=message):
        Integrand(text(content), 2, "p").polynomial()


@pytest.mark.parametrize(
    ("name", "kind"), [("cubic.mono", "p"), ("square.forms", "l"), ("mixed.products", "d")]
)
def test_the_kind_of_an_integrand_shows(name, kind):
    content = (SAMPLES / name).read_text()
    assert Integrand(text(content), 2).kind == Integrand(text(f"{kind}\n{content}"), 2).kind == kind


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("Vertex: [2]", "Vertex: [2 1]", "expected 2 entries"),
        ("Vertex: [5]", "Vertex: [5 1]", "as in the first vertex"),
        ("Coefficient: 1", "Coefficient: x", "f:3: 'x'"),
        ("[-1]", "[]", "neither rays nor facets"),
        ("Cone.", "Con", "f:2: expected"),
    ],
)
def test_malformed_cones(old, new, message):
    with pytest.raises(InputError, match=message):
        read_cones(text(CONES.replace(old, new)))


def test_unreadable_files(tmp_path):
    for path, message in (
        (tmp_path, "directory"),
        (tmp_path / "x", "No such"),
        ("/dev/zero", "not a text"),
    ):
        with pytest.raises(InputError, match=message):
            Polyhedron.from_file(path)
    with open(tmp_path / "sparse", "wb") as file:
        file.truncate(2**30 + 1)
    with pytest.raises(InputError, match="larger than the limit"):
        Polyhedron.from_file(tmp_path / "sparse")

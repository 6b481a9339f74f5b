"""The top coefficients of knapsacks, against dynamic programming."""

import json
import random
from itertools import combinations
from math import gcd

import pytest

from lattepy import LimitError, Options, Polyhedron
from lattepy.ehrhart import knapsack, orthants
from lattepy.ehrhart.dilation import assembled
from lattepy.ehrhart.knapsack import Knapsack, gcds
from lattepy.execution.runner import Runner
from tests.weights import assigned_values


def counts(parts, last):
    table = [1] + [0] * last
    for a in parts:
        for t in range(a, last + 1):
            table[t] += table[t - a]
    return table


def coefficients(parts, count, **settings):
    return Knapsack(parts, count, Runner(Options()), **settings).coefficients(range(count))


def formula(parts):
    return assembled(coefficients(parts, len(parts)), real=False)


def random_parts(rng):
    """With many shared factors, repeats, and at times a common factor."""
    common, size = rng.choice([1, 1, 1, 2, 6, 35]), rng.choice([3, 8, 25])
    factors = [1, 1, 2, 3, 4, 6, 10]
    return [common * rng.choice(factors) * rng.randint(1, size) for _ in range(rng.randint(1, 5))]


@pytest.mark.parametrize("method", ["chosen", "tables", "cones"])
def test_full_formulas(monkeypatch, method):
    if method != "chosen":
        monkeypatch.setattr(
            knapsack.Pole,
            "cones",
            property(lambda p: method == "cones" and p.others and [*p.orthant.cones(p.runner)]),
        )
    for seed in range(30):
        rng = random.Random(seed)
        parts = random_parts(rng)
        result, table = formula(parts), counts(parts, 3000)
        for t in (0, 1, 2100, rng.randrange(100), rng.randrange(3000)):
            assert result(t) == table[t], (parts, t)


def test_rays_on_which_the_parts_vanish(monkeypatch):
    seen, add = [], orthants.add_cone_with_poles
    monkeypatch.setattr(orthants, "add_cone_with_poles", lambda *a: seen.append(add(*a)))
    parts = [1, 2, 3, 2000, 4000]
    result, table = formula(parts), counts(parts, 20_000)
    assert seen
    assert all(result(t) == table[t] for t in range(0, 20_000, 1237))


def test_truncations_match_the_full_formula():
    for seed in range(30, 45):
        parts = random_parts(random.Random(seed))
        full = formula(parts)
        for count in range(1, len(parts)):
            for power, coefficient in coefficients(parts, count, all_gcds=seed % 2):
                assert all(coefficient(t) == full.coefficient(power)(t) for t in (0, 7, 210, 10**9))


def test_long_parts():
    parts = [10**30 + 57, 3 * 10**29 + 1, 7**35]
    result = formula(parts)
    for t in (parts[0] + 2 * parts[2], 10**70 + 3):
        equation = [t, *(-a for a in parts)]
        assert result(t) == Polyhedron.from_inequalities([], [equation], nonnegative=True).count()


def test_the_gcds():
    rng = random.Random(1)
    for _ in range(30):
        parts = [rng.choice([2, 3, 6, 10, 15]) * rng.randint(1, 9) for _ in range(7)]
        most = rng.randint(0, 6)
        subsets = (each for k in range(7 - most, 8) for each in combinations(parts, k))
        expected = {f: sum(a % f > 0 for a in parts) for f in {gcd(*each) for each in subsets}}
        assert gcds(parts, most) == expected


def test_few_gcds_are_listed_where_there_are_very_many():
    primes = [p for p in range(2, 300) if all(p % k for k in range(2, p))]
    product = 1
    for p in primes:
        product *= p
    assert len(gcds([product // p for p in primes], 2)) == 1 + 62 + 62 * 61 // 2


def test_a_formula_past_the_limit(monkeypatch):
    monkeypatch.setattr(knapsack, "MOST_TERMS", 50)
    with pytest.raises(LimitError, match="ask for fewer"):
        formula([10007, 12345, 17777, 23459])


TOOL = "top-ehrhart-knapsack"


def test_each_spelling_of_the_flags(folder):
    expected = "coeff2minus1:= (-1/4*MOD(t/2,1) + 1/4);\n"
    for words in ("-k2 -fcoins.parts", "--file coins.parts --all=3 -k 2 -r -1 --gcd=0"):
        assert folder.run(f"{TOOL} --quiet {words}").stdout == expected
    assert folder.run(f"{TOOL} --quiet -f - -k 2", input="3 2 3 4").stdout == expected
    assert not folder.new_files()


@pytest.mark.parametrize("parts", [[5], [2, 4, 6], [2, 3, 4]])
def test_the_saved_answer_and_json(folder, parts):
    folder.write("parts", " ".join(map(str, [len(parts), *parts])))
    output = folder.run(f"{TOOL} -f parts --all-k {len(parts)} -o out").stdout
    assert output.endswith("Printing answer...\n")
    saved = (folder / "out").read_text()
    assert [assigned_values(saved, t)["topKPolynomial"] for t in range(25)] == counts(parts, 24)
    text = json.loads(folder.run(f"{TOOL} -f parts --all-k {len(parts)} --json").stdout)
    assert assigned_values(f"e:={text['expression']};", 20)["e"] == counts(parts, 20)[20]


@pytest.mark.parametrize(
    ("content", "words", "message"),
    [
        ("3\n2 0 5", "-k 1", "parts:2: a part must be a positive integer, not '0'"),
        ("2\n2\n-3", "-k 1", "parts:3: a part must be a positive integer"),
        ("2\n2 1.5", "-k 1", "parts:2: a part must be a positive integer"),
        ("3\n2 3", "-k 1", "parts:2: the file ends where part 3 of 3 should be"),
        ("2\n2 3 4", "-k 1", "parts:2: unexpected '4' after the 2 parts"),
        ("", "-k 1", "parts:1: the file ends"),
        ("2 2 3", "-k 3", "-k must be an integer from 1 to the number of parts, 2"),
        ("2 2 3", "--all-k 0", "--all-k must be an integer from 1"),
        ("2 2 3", "", "-k K or --all-k K is required"),
        ("2 2 3", "-k 1 -f missing", "missing: No such file"),
    ],
)
def test_bad_input(folder, content, words, message):
    folder.write("parts", content)
    folder.write("out", "an older answer")
    result = folder.run(f"{TOOL} -f parts -o out {words}", status=1)
    assert message in result.stderr
    assert result.stderr.count("\n") == 1
    assert not (folder / "out").exists()

import json
from itertools import accumulate
from pathlib import Path

import pytest

from lattepy import OptionError, Options
from lattepy.cli.dialect import Parser
from lattepy.cli.executables import tool_named
from lattepy.cli.inputs import options_from

RELEASED_FLAGS = json.loads(Path(__file__).with_name("released_flags.json").read_text())


def parse(line, tool="count"):
    return Parser(tool_named(tool)).parse(line.split())


@pytest.mark.parametrize(
    ("line", "options"),
    [
        ("f", Options()),
        ("--irr --exp f --maxdet=500", Options("primal", maxdet=500, substitution="exponential")),
        ("--irrational-all --poly f", Options("all-primal", substitution="polynomial")),
        ("--dual --all-primal f", Options("all-primal")),
        ("homog nodecom f", Options("dual", homogenize=True, decompose=False)),
        ("--maxdet=0 f", Options("dual", decompose=False)),
        ("--nodecomposition f", Options("dual", decompose=False)),
        ("--maxdet 5 f --threads 3", Options("dual", maxdet=5, threads=3)),
        ("--irrational-shift=explicit f", Options("primal", shift="explicit")),
        ("equ lrs uni memsave file rem f --redundancy-check=none --smith-form=ilio", Options()),
        ("--dualization=cdd --random-seed=7 f", Options(use_cddlib=True, seed=7)),
    ],
)
def test_options(line, options):
    assert options_from(parse(line)) == options
    assert parse(line)["FILE"] == "f"


@pytest.mark.parametrize(
    ("flag", "job"),
    [
        ("--multi", "function"),
        ("--ehrhart-p", "polynomial"),
        ("--ehrhart-s", "series"),
        ("--simplified-ehr", "simplified"),
    ],
)
def test_abbreviated_jobs(flag, job):
    assert parse(f"{flag} f")["job"] == job


def test_files_that_look_like_bare_words(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert parse("interval") == {"FILE": "interval"}
    assert parse("int unit-square") == {"interior": "", "FILE": "unit-square"}
    assert parse("homogenized dil 3 f") == {"homog": "", "dilation": "3", "FILE": "f"}
    (tmp_path / "homog").touch()
    assert parse("homog") == {"FILE": "homog"}
    assert parse("homog interval") == {"homog": "", "FILE": "interval"}
    (tmp_path / "interval").touch()
    with pytest.raises(OptionError, match="unexpected argument 'interval'"):
        parse("interval triangle")
    assert parse("-- --odd") == {"FILE": "--odd"}
    assert parse("simplify f", "ehrhart") == {"simplify": "", "FILE": "f"}
    assert parse("vrep 3 f", "ehrhart") == {"vrep": "", "N": "3", "FILE": "f"}


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("--ehrhart f", "ambiguous"),
        ("--colour f", "unknown option --colour"),
        ("a b", "unexpected argument"),
        ("f --maxdet", "needs a value"),
        ("--dual=yes f", "takes no value"),
        ("--maxdet=many f", "maxdet"),
        ("--maxdet=-1 f", "maxdet"),
        ("--threads=0 f", "threads"),
        ("--triangulation=best f", "must be one of"),
        ("--approximate f", "--approximate is not supported: .*exact"),
        ("--enumerate --maxdet=5 f", "no cones"),
        ("--checkpoint-interval=5 f", "needs --checkpoint"),
    ],
)
def test_refusals(line, message):
    with pytest.raises(OptionError, match=message):
        options_from(parse(line))


@pytest.mark.parametrize(("tool", "added"), RELEASED_FLAGS.items())
def test_an_abbreviation_keeps_its_meaning_when_flags_are_added(tool, added):
    """Each release has the flags of the one before, and those that it added."""
    parser = Parser(tool_named(tool))
    for names in accumulate(flags.split() for flags in added):
        for name, short in ((full, full[:k]) for full in names for k in range(3, len(full) + 1)):
            if sum(other.startswith(short) for other in names) == 1:
                assert name in parser.flag(short).names.split(), short

"""What a caller sees of a run, in a form that is the same for lattepy and LattE."""

import re
import shutil
import subprocess
import tempfile
from pathlib import Path

from tests.conftest import SAMPLES
from tests.oracles import expression_value
from tests.weights import assigned_values

HERE = Path(__file__).parent
RECORDED = HERE / "recorded.json"
COMMANDS = [line for line in (HERE / "commands.txt").read_text().splitlines() if line[0] != "#"]
HANDED_OVER = ("cones", "triangulation")

# LattE's helper libraries talk on stdout, and it shows the basis of the equations' lattice.
CHATTER = re.compile(
    r"^(Ray Support.*|The codimension.*|Integrating .*|\s*Left = .*|\[.*\])\n", re.M
)
CONE = re.compile(r"^==========\n.*?^==========\n\n", re.M | re.S)
PHRASES = re.compile(
    r"^\*{4}  The number of lattice points is: \d+  \*{4}$|^Ehrhart polynomial: .*"
    r"|Empty polytope or unbounded polytope!|The polyhedron is unbounded\."
    r"|only implemented for integral polytopes|Integrally empty polytope\."
    r"|^An optimal solution .*|^The optimal value is: .*|usage:"
    r"|^A vertex which we found via LP is: .*|^The LP optimal value is: .*|^The gap is: .*"
    r"|^There (?:is one|are \d+) optimal solutions?\.|^The number of lattice points is [01]\."
    r"|\w+ function written to .*",
    re.M,
)


def cone_set(text):
    """The cones, whatever their order and that of their vectors."""
    return sorted(
        [" ".join(sorted(part.splitlines())) for part in re.split(r"^(?=[A-Z])", cone, flags=re.M)]
        for cone in CONE.findall(text)
    )


def by_value(text):
    """Step polynomials have many spellings, so each becomes its values at some integers.

    The gcds may come in any order.
    """
    values = [assigned_values(text, t) for t in (0, 1, 2, 3, 5, 7, 30, 1001, 10**12 + 39)]
    text = re.sub(
        r"(\w+):=[^;]*;", lambda m: " ".join([m[1], *(str(v[m[1]]) for v in values)]), text
    )
    text = re.sub(r"(?:.*gcd=.*\n)+", lambda m: "".join(sorted(m[0].splitlines(True))), text)
    return re.sub(r"(Invocation: ).*/|(Time[^:]*: )[\d.e-]+", r"\1\2", text)


def file_observations(folder, tool):
    seen = {}
    if (folder / "answer").exists():
        seen["answer"] = by_value((folder / "answer").read_text())
    for path in folder.glob("*.rat"):
        seen[path.name] = str(expression_value(path.read_text()))
    if (folder / "numOfLatticePoints").exists() and tool in ("count", "ehrhart"):
        seen["numOfLatticePoints"] = (folder / "numOfLatticePoints").read_text()
    if tool == "ConvertCDDineToLatte":
        seen["converted"] = (folder / "converted").read_text()
    if tool == "polyhedron-to-cones":
        seen["cones"] = cone_set((folder / "cones").read_text())
    if tool == "triangulate":  # triangulations differ, so only their shape is compared
        text = re.sub(r"-?\d+", "N", (folder / "triangulation").read_text())
        seen["triangulation"] = sorted(set(CONE.findall(text)))
    return seen


def observe(launch, line, given=()):
    """What is seen, and the files to hand over. `launch` makes a command of a tool's name."""
    line, _, piped = line.partition(" < ")
    name, *words = line.split()
    tool = re.sub(r"latte-(?=count|integrate|triangulate)", "", name)
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        for source in (SAMPLES, HERE / "inputs"):
            shutil.copytree(source, folder, dirs_exist_ok=True)
        for file, content in dict(given).items():
            (folder / file).write_text(content)
        apart, merged = (
            subprocess.run(
                [*launch(name, tool), *words],
                cwd=folder,
                input=(folder / piped).read_text() if piped else "",
                stdout=subprocess.PIPE,
                stderr=stderr,
                text=True,
                timeout=120,
            )
            for stderr in (subprocess.DEVNULL, subprocess.STDOUT)
        )
        output = CHATTER.sub("", CONE.sub("", apart.stdout))
        output = by_value(output) if tool == "top-ehrhart-knapsack" else output
        seen = {
            "status": apart.returncode,
            "stdout": ""
            if apart.returncode
            else re.sub(r"[\d.]+ sec", "T sec", output).lstrip("\n"),
            "printed cones": cone_set(apart.stdout),
            "phrases": PHRASES.findall(merged.stdout),
            **file_observations(folder, tool),
        }
        written = {
            file: (folder / file).read_text() for file in HANDED_OVER if (folder / file).exists()
        }
    return seen, written

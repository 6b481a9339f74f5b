"""The options that several tools share."""

from lattepy.cli.dialect import Option

GENERAL = (
    Option("--help -h", "print this help"),
    Option("--version", "print the version"),
)

QUIET = Option("--quiet", "print only the result and errors")

REPORTING = (
    QUIET,
    Option("--verbose", "show each method's estimate, and the work spent on it", release=3),
    Option("--json", "print one JSON object, and write no side files"),
    *GENERAL,
)

INPUT = (
    Option("--vrep vrep", "FILE lists points in LattE's format, not inequalities"),
    Option("--cdd cdd", "FILE is a cddlib .ine or .ext file; recognized without this flag too"),
    Option("+", "all variables are nonnegative"),
    Option("--dilation dil", "multiply the polyhedron by a nonnegative rational", "FACTOR"),
)

INTERIOR = Option("--interior int", "use the relative interior")

BITS = Option(
    "--bits",
    "bound each numeric variable of an SMT-LIB formula to [-2^(W-1), 2^(W-1) - 1]",
    "W",
    release=3,
)

CONE_INPUT = (
    Option("--input-vertex-cones", "read the vertex cones in place of FILE", "CONES"),
    Option("--input-primal-homog-cone", "read the cone over the polytope", "CONE.ext"),
    Option("--input-dual-homog-cone", "read the polar of the cone over the polytope", "CONE.ext"),
    Option("--input-primal-homog-cones", "read cones that make up that cone", "CONES"),
    Option("--input-dual-homog-cones", "read cones that make up its polar", "CONES"),
    Option("--subcones", "use only these subcones of CONE.ext", "MATRIX"),
)

HOMOG = Option("--homog homog", "use the one cone over the polytope, not the vertex cones")

ALGORITHMS = (
    Option("--dual", "triangulate and decompose the dual cones", sets="algorithm=dual"),
    Option(
        "--irrational-primal",
        "triangulate the dual cones, and decompose shifted primal cones",
        sets="algorithm=primal",
        abbreviation="--irr",
    ),
    Option(
        "--irrational-all-primal --all-primal",
        "triangulate and decompose shifted primal cones",
        sets="algorithm=all-primal",
    ),
    Option("--enumerate", "enumerate the points, without cones", sets="algorithm=enumerate"),
    Option(
        "--sweep",
        "fix one variable after another, merging the partial points that leave the same system",
        sets="algorithm=sweep",
        release=2,
    ),
    Option(
        "--characters",
        "decompose the dual cones, and sum over the characters of each small one's group; "
        "--maxdet bounds the dual index, which is otherwise chosen for each cone",
        sets="algorithm=characters",
        release=3,
    ),
    HOMOG,
    Option(
        "--maxdet", "stop decomposing at index N (0: never start); 1 if an algorithm is named", "N"
    ),
    Option("--no-decomposition --nodecomposition nodecom", "list each parallelepiped whole"),
    Option("--exponential", "substitute x = exp(t); the default", sets="substitution=exponential"),
    Option("--polynomial", "substitute x = 1 + s", sets="substitution=polynomial"),
    Option(
        "--irrational-shift",
        "shift primal cones by an infinitesimal (the default), or within Koeppe's stability cube",
        "{symbolic,explicit}",
    ),
)

THREADS = Option("--threads", "use N threads; all cores by default", "N")
MEMORY = Option(
    "--memory",
    "the memory budget, such as 500M or 8G; half of what is available by default",
    "SIZE",
    release=2,
)

LONG_RUNS = (
    THREADS,
    MEMORY,
    Option("--checkpoint", "save progress in FILE, and resume from it if it exists", "FILE"),
    Option("--checkpoint-interval", "the time between saves; 60 by default", "SECONDS"),
    Option(
        "--scheduler --scheduler-file",
        "send the work to the Dask scheduler at this address, or to the one that wrote this file",
        "ADDRESS",
    ),
)

TRIANGULATION = (
    Option(
        "--triangulation",
        "no effect: triangulations are lexicographic",
        "{cdd,cddlib,4ti2,topcom,delone,delaunay,boundary,special}",
    ),
    Option("--triangulation-max-height", "no effect: no heights are drawn", "N"),
    Option("--triangulation-bias", "no effect: no heights are drawn", "PERCENT"),
    Option(
        "--special-cone", "lexicographic triangulations cannot favour a cone", "FILE", refused=True
    ),
    Option("--nonsimplicial-subdivision", "subdivisions are always simplicial", refused=True),
    Option("--debug-triangulation", "it dumps the state of LattE's own code", refused=True),
)

LIBRARIES = (
    Option(
        "--compute-vertex-cones",
        "with cdd, cddlib converts between facets and vertices, if it is installed",
        "{cdd,lrs,4ti2}",
    ),
    Option("--dualization", "with cdd, the same", "{cdd,4ti2}"),
    Option(
        "--redundancy-check",
        "no effect: redundant rows and hidden equations are always found",
        "{none,cddlib,full-cddlib}",
    ),
    Option("--smith-form", "no effect: parallelepipeds use Hermite forms", "{ilio,lidia}"),
    Option("--random-seed", "seed the generic linear form", "N"),
    *TRIANGULATION,
    Option("equ lrs uni memsave file rem", "old words of LattE's, with no effect"),
)

INEXACT = "it belongs to LattE's sampling mode, and results here are exact"
REFUSED_METHODS = (
    Option("--approximate", INEXACT, refused=True),
    Option("--sampling-factor", INEXACT, "N", refused=True),
    Option("--num-samples", INEXACT, "N", refused=True),
    Option("--avoid-singularities", "the generic form already avoids every pole", refused=True),
)

FILE = {"[FILE]": "the polyhedron; - or /dev/stdin for a pipe"}

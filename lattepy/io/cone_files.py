"""LattE's files of cones. Their facet normals point outwards, and a height comes last."""

from lattepy.geometry.cone_lists import ListedCone
from lattepy.geometry.rationals import Rational, cleared
from lattepy.geometry.vectors import Matrix, negated, primitive
from lattepy.io.matrices import is_cdd, read_rows, read_shape, read_table, row_text
from lattepy.io.numbers import number_text
from lattepy.io.text import Text, Tokens
from lattepy.limits import MOST_COEFFICIENT, MOST_DIMENSIONS

RULE = "=========="


def _read_vector(tokens: Tokens) -> list[Rational]:
    tokens.expect("[")
    entries = []
    while tokens.peek() != "]":
        entries.append(tokens.number("an entry or ']'"))
    tokens.expect("]")
    return entries


def _read_vectors(tokens: Tokens, dimension: int) -> Matrix:
    vectors = []
    while tokens.peek() == "[":
        if vector := _read_vector(tokens):
            if len(vector) != dimension:
                raise tokens.error(f"expected {dimension} entries, as in the vertex")
            vectors.append(cleared(vector)[0])
    return vectors


def _read_cone(tokens: Tokens, dimension: int | None) -> ListedCone:
    """The next cone. Determinants and listed points are skipped: they follow from the rest."""
    tokens.expect(RULE, "Cone.", "Coefficient", ":")
    place = f"{tokens.text.name}:{tokens.line}"
    coefficient = tokens.integer("the coefficient", -MOST_COEFFICIENT, MOST_COEFFICIENT)
    tokens.expect("Vertex", ":")
    vertex = _read_vector(tokens)
    if dimension not in (None, len(vertex)):
        raise tokens.error(f"expected {dimension} entries, as in the first vertex")
    if not 0 < len(vertex) <= MOST_DIMENSIONS:
        raise tokens.error(f"a vertex has 1 to {MOST_DIMENSIONS} entries")
    tokens.expect("Extreme", "rays", ":")
    rays, normals = _read_vectors(tokens, len(vertex)), []
    while (word := tokens.take(f"the closing {RULE}")) != RULE:
        if word.lower() == "facets":
            tokens.expect(":")
            normals = [negated(normal) for normal in _read_vectors(tokens, len(vertex))]
    if not any(map(any, rays or normals)):
        raise tokens.error("the cone has neither rays nor facets")
    return ListedCone(coefficient, cleared([1, *vertex])[0], rays, normals, place)


def read_cones(text: Text) -> list[ListedCone]:
    """A cone file, or one cone at the origin as the rays of a cddlib file."""
    tokens = Tokens(text, marks="[]:")
    if not is_cdd(text):
        cones = [_read_cone(tokens, None)]
        while tokens.peek():
            cones.append(_read_cone(tokens, len(cones[0].apex) - 1))
        return cones
    table = read_table(text, cdd=True)
    for i, (row, line) in enumerate(zip(table.rows, table.lines)):
        if (row[0] and any(row[1:])) or i in table.linearity or not table.vertices:
            raise text.error(line, "a cone is a V-representation of rays, which start with 0")
    rays = [row[1:] for row in table.rows if not row[0]]
    if not any(map(any, rays)):
        raise text.error(1, "the cone has no rays")
    return [
        ListedCone(1, [1] + [0] * (table.columns - 1), rays, (), f"{text.name}:{table.lines[0]}")
    ]


def read_subcones(text: Text, cone: ListedCone) -> list[ListedCone]:
    """A matrix of zeros and ones, each row of which selects some of the cone's rays."""
    tokens = Tokens(text)
    count, columns = read_shape(tokens)
    if count == 0 or columns != len(cone.rays):
        raise tokens.error(
            f"expected at least one row of {len(cone.rays)} entries, one for each ray"
        )
    subcones, table = [], read_rows(tokens, count, columns)
    for row, denominator, line in zip(table.rows, table.denominators, table.lines):
        if denominator > 1 or not {1} <= set(row) <= {0, 1}:
            raise text.error(line, "a row holds zeros and at least one 1")
        rays = [ray for ray, chosen in zip(cone.rays, row) if chosen]
        subcones.append(cone._replace(rays=rays, normals=(), place=f"{text.name}:{line}"))
    tokens.expect_end("the subcones")
    return subcones


def height_moved(cone: ListedCone, to_front: bool) -> ListedCone:
    """A homogenized cone with its height moved to the front, as in ours, or to the end."""
    cut = -1 if to_front else 1
    rays, normals = ([[*v[cut:], *v[:cut]] for v in part] for part in (cone.rays, cone.normals))
    return cone._replace(rays=rays, normals=normals)


def _vectors_text(vectors: Matrix) -> str:
    return "".join(f"[{row_text(vector)}]\n" for vector in vectors or [[]])


def cone_text(cone: ListedCone, determinant: int = 0, dual_determinant: int = 0) -> str:
    """A cone as in a file. A determinant of 0 means that it is not known."""
    q, *p = primitive(cone.apex)
    vertex = " ".join(number_text(x) + (f"/{number_text(q)}" if q > 1 else "") for x in p)
    return (
        f"{RULE}\nCone.\nCoefficient: {cone.coefficient}\n"
        f"Vertex: [{vertex}]\n"
        f"Extreme rays:\n{_vectors_text(cone.rays)}"
        f"Determinant:{number_text(determinant)}\n"
        f"Facets:\n{_vectors_text([negated(normal) for normal in cone.normals])}"
        f"Dual determinant:{number_text(dual_determinant)}\n"
        f"Lattice points in parallelepiped:\n[]\n{RULE}\n\n"
    )

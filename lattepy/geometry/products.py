"""Polytopes that are products of polytopes in separate variables."""

from lattepy.geometry.body import Body
from lattepy.geometry.vectors import Vector


def factors(body: Body) -> dict[tuple[int, ...], Body]:
    """The factors that the facets show, if the facets are known, by their variables.

    >>> square = Body(2, [(0, 1, 0), (3, -1, 0), (0, 0, 1), (5, 0, -1)])
    >>> [factor.facets() for factor in factors(square).values()]
    [[[0, 1], [3, -1]], [[0, 1], [5, -1]]]
    """
    groups: list[set[int]] = []
    for row in body.known_facets or ():
        support = {k for k in range(1, len(row)) if row[k]}
        touched = [group for group in groups if group & support]
        groups = [group for group in groups if not group & support] + [support.union(*touched)]
        if len(groups[-1]) == body.dimension:
            break
    if len(groups) < 2:
        return {tuple(range(1, body.dimension + 1)): body}
    return {tuple(group): _factor(body, group) for group in sorted(map(sorted, groups))}


def _factor(body: Body, variables: Vector) -> Body:
    rows = ([row[0], *(row[k] for k in variables)] for row in body.facets())
    return Body(len(variables), [row for row in rows if any(row[1:])], None, body.use_cddlib)

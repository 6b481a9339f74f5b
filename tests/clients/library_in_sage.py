"""Runs in the peers' environment: Sage's own objects as arguments, against Sage's own geometry."""

import sys
from fractions import Fraction


def refused(message, call, *arguments):
    try:
        call(*arguments)
    except lattepy.InputError as error:
        return message in str(error)
    return False


def numbers():
    half, triangle = sage.QQ(1) / 2, Polyhedron.from_vertices([(0, 0), (3, 0), (0, 2)])
    assert triangle.dilated(half).count() == 3
    assert Polyhedron.from_vertices([(0, 0), (7 * half, 0), (0, 1)]).volume() == Fraction(7, 4)
    for field in (sage.RR, sage.RDF, sage.RealField(200), sage.RealField(10)):
        assert triangle.dilated(field(2)).count() == 19
        assert refused("floats=", triangle.dilated, field("0.1"))
        assert triangle.dilated(field("0.1"), floats="decimal").volume() == Fraction(3, 100)
        assert triangle.dilated(field("0.25"), floats="binary").volume() == Fraction(3, 16)
    for nonsense in (sage.infinity, sage.RR("nan"), sage.CC(0, 1), sage.QQ["x"].gen()):
        assert refused("not a rational number", triangle.dilated, nonsense)
    two = sage.ZZ(2)
    options = lattepy.Options("primal", maxdet=two, seed=two, threads=two, memory=two**30)
    assert triangle.count(options=options._replace(checkpoint_interval=half)) == 7
    assert triangle.ehrhart_taylor(two) == [1, 7, 19]
    assert triangle.ehrhart_step_polynomial(real=True)(half) == 3
    for ring in (sage.ZZ, sage.QQ, sage.RDF):
        for sparse in (False, True):
            a, b = sage.matrix(ring, [[2, 3]], sparse=sparse), sage.vector(ring, [6], sparse=sparse)
            assert Polyhedron.from_constraints(a, b, bounds=(ring(0), sage.infinity)).count() == 7
            assert triangle.maximize(a[0]).value == triangle.maximize(a.transpose()).value == 6
    assert Polyhedron.from_vertices(sage.matrix(sage.QQ, 0, 3)).ambient_dimension == 3
    halves = Polyhedron.from_inequalities([(0, 1, 0), (0, -2, 1)]).parametric_count(two - 1)
    assert (halves(sage.QQ(7)), halves(sage.vector([0, 7]))) == (4, [1, 4])


def geometry():
    sage.set_random_seed(1)
    for _ in range(10):
        points = sage.random_matrix(sage.QQ, 8, 3)
        theirs, ours = sage.Polyhedron(vertices=points), Polyhedron.from_vertices(points)
        again = Polyhedron.from_inequalities(theirs.inequalities(), theirs.equations())
        assert ours.vertices() == again.vertices()
        assert [*map(rationals, ours.vertices())] == sorted(map(tuple, theirs.vertices()))
        assert sorted(ours.inequalities()) == sorted(map(tuple, theirs.inequalities()))
        assert rationals([ours.volume()]) == (theirs.volume(engine="internal"),)
        assert rationals(ours.centroid()) == tuple(theirs.centroid(engine="internal"))
        assert theirs.center() in ours and ours.count() == len(theirs.integral_points())


def rationals(numbers):
    return tuple(sage.QQ((x.numerator, x.denominator)) for x in numbers)


def polynomials():
    cube = Polyhedron.from_vertices(sage.polytopes.cube().vertices())
    x, y, z = sage.QQ["x,y,z"].gens()
    assert cube.integrals([x**2 * y**2 + z, x * 0, x**0 / 2]) == [Fraction(8, 9), 0, 4]
    assert cube.sum(x**2 / 5) == Fraction(18, 5)
    box = Polyhedron.from_constraints(bounds=[(0, 1), (0, 3)])
    b, a = sage.ZZ["b,a"].gens()
    assert (2 * box.integral(a), 2 * box.integral(a, variables=[a, b])) == (9, 3)
    assert box.integral(y) == box.integral(sage.QQ["y"].gen()) == Fraction(9, 2)
    assert refused("variables=", box.integral, sage.QQ["t"].gen())
    assert refused("over the rationals", box.integral, sage.GF(5)["x,y"].gen())
    tenth = sage.RR["x,y"].gen() / 10
    assert refused("floats=", box.integral, tenth)
    assert box.integral(tenth, floats="decimal") == Fraction(3, 20)
    assert refused("expected a polynomial", box.integral, 1 / x)
    assert refused("", box.integral, sage.QQ) and refused("", box.integral, sage.matrix([[1, 2]]))


if __name__ == "__main__":
    sys.path += sys.argv[1:]  # where lattepy and its dependencies are
    import sage.all__sagemath_polyhedra as sage

    import lattepy
    from lattepy import Polyhedron

    numbers()
    geometry()
    polynomials()
    print("Sage's objects: ok")

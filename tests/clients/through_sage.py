"""Runs in the peers' environment: Sage's own methods, checked against Sage's own geometry."""

import subprocess
import sys

if __name__ == "__main__":
    sys.modules["sage_wheels"] = None  # hides the LattE that this Sage ships, so PATH decides
    import sage.all__sagemath_polyhedra as sage
    from sage.features.latte import Latte_count
    from sage.interfaces.latte import count

    assert b"lattepy" in subprocess.check_output([Latte_count().absolute_filename(), "--version"])
    x, y, z = sage.QQ["x,y,z"].gens()
    polytope = sage.Polyhedron(vertices=[(0, 0, 0), (5, 1, 0), (2, 7, 1), (1, 3, 6), (4, 4, 4)])
    assert count(polytope.cdd_Hrepresentation(), cdd=True) == len(polytope.integral_points())
    assert polytope.ehrhart_polynomial(engine="latte")(3) == len((3 * polytope).integral_points())
    assert polytope.volume(engine="latte") == polytope.volume(engine="internal")
    assert sage.polytopes.cube().integrate(x**2 * y**2 + z) == sage.QQ(8) / 9
    print("Sage: ok")

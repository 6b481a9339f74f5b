use application "polytope";

prefer "latte";
$Polymake::User::Verbose::external = 1;

print new Polytope(INEQUALITIES => cube(3, 2)->FACETS)->N_LATTICE_POINTS, "\n";
print new Polytope(POINTS => cross(3, 2)->VERTICES)->N_LATTICE_POINTS, "\n";
print cross(3)->EHRHART_POLYNOMIAL, "\n";
print new Polytope(INEQUALITIES => unit_matrix(4), EQUATIONS => [[-2, 1, 1, 1]])->N_LATTICE_POINTS, "\n";

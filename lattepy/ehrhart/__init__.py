"""The counts of a polytope's dilates, as functions of the dilation."""

"""count: its arguments, and its results as LattE reports them."""

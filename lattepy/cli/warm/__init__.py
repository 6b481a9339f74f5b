"""latte-warm: the executables as forks of one process that has already started."""

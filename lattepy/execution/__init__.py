"""Work units, and running them: threads, clusters, checkpoints and progress."""

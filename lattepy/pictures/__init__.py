"""Pictures of polytopes and of chambers, drawn with matplotlib."""

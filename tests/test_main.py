"""What every executable does before it looks at its input."""


def test_green_detects_count_by_the_first_line_of_standard_error(folder):
    result = folder.run("count --help")
    assert result.stderr.startswith("This is LattE-compatible")
    assert "usage: count" in result.stdout

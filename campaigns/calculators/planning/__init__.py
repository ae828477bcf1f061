"""A manager's questions before the first test: how many specimens, which bars, which method."""

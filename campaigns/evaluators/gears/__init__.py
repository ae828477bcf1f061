"""The standard and the full gear method."""

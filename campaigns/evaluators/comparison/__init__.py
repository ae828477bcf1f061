"""Whether two series differ."""

"""A campaign from its plan to its result."""

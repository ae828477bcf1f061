"""S-N curves, from a series alone or with a staircase."""

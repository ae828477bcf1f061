"""The fatigue limit, from a staircase or from tests at any levels."""

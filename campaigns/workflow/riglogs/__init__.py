"""Rig logs in the lab: taking them in, judging them against the test, and confirming their results."""

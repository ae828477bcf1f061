"""What is left of earlier releases: their known `faults`, and the code behind the names that `analysis.moved` forwards.

Runout itself calculates with none of it.
"""

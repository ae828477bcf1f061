"""Rules that a later release replaced, kept for the campaigns that began under them.

Each `rules_N` is a copy of the advice and the evaluations as they were released, and is never mended: a replay must
give the recorded numbers and words. `faults` tells users where those are wrong.
"""

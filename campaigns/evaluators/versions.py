"""Each evaluator's version. Raise it when a number or a decision changes for any input, and only then.

Other words and further keys are no new version. A change to shared code raises every evaluator that it reaches. What
was wrong before goes into `superseded/faults.py`. The check of a batch, and with it the S-N curve, reaches "life".
"""

VERSIONS = {
    "staircase": 2,
    "adaptive": 2,
    "life": 2,
    "sn": 2,
    "combined": 2,
    "gear": 2,
    "gear-standard": 2,
    "pitting": 1,
    "static": 2,
    "weld": 2,
    "mean-stress": 2,
    "gassner": 1,
    "strain-life": 2,
}
COMPARISON_VERSION = 1
"""Of the comparison of variants, which is no campaign's evaluator."""

"""The long calculations. The setting STUDIES names the `run(study, progress) -> Answer` of each kind.

`progress(share)` moves the page's bar, and raises if the study was cancelled.
"""

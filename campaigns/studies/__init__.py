"""The long calculations. A study's `kind` names a module here with `run(study, progress) -> Answer`.

`progress(share)` moves the page's bar, and raises if the study was cancelled.
"""

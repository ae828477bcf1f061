"""Production checks: one batch against a reference, and the control chart over many."""

"""An auditor's questions: what happened, whether it is intact, and whether it comes out the same again."""

"""Lives at one level, and static strengths."""

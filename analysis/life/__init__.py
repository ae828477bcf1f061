"""Lives, or static strengths, at one level."""

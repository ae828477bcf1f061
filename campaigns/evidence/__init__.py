"""Proving the record: audit, signatures, reports, sign-off, exports and the evidence archive."""

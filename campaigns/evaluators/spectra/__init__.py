"""Spectrum tests, and what they share with the life under a spectrum."""

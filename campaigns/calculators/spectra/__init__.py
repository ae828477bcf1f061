"""Counting a measured history, and the life under a spectrum."""

"""Calculations that need no campaign. Each returns an `Answer`, which the pages, the API and the CLI all show."""

"""The Design area: from a test result to a part."""

"""From a test result to a part."""

"""Taking a report from draft to approved, and giving it out as a file."""

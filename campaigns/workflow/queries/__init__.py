"""What pages, API and reports read, where that is more than a plain query."""

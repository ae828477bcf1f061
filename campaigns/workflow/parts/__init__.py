"""The design calculations of the pages and the API, with inputs typed in or taken from the lab's records."""

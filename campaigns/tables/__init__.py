"""Tables in and out, without Django: one reader for pages, API and command line, and the writers."""

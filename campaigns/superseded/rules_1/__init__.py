"""The rules of release 1.0.0. `book` is the way in."""

"""The files that testing machines write, read as a stream and without Django."""

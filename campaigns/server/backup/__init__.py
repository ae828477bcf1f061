"""One file with a lab's records, attachments and keys, the same for SQLite and PostgreSQL. `layout` describes it."""

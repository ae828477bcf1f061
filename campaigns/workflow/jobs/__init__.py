"""Background work. A job's row is made with the change, sent after the commit, claimed with a lease, and swept."""

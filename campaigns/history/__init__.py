"""The hash-chained, append-only history: one chain for each campaign, and one for the rest of the lab."""

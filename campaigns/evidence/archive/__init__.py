"""The evidence archive: a campaign's records, history, files, reports and signatures in one zip that proves itself."""

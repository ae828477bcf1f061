"""A campaign's findings: the trouble that its records show, which signers and customers must be told."""

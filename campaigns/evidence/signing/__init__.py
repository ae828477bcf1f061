"""Signatures: what is signed, with which key, who may sign, and how that is checked afterwards."""

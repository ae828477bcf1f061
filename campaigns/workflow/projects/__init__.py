"""A customer's order, above its campaigns."""

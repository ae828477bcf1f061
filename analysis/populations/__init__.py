"""Results that are not of one kind: whether one model fits at all, two groups of lives, and competing causes."""

"""One model of the whole S-N curve, fitted to all results."""

"""Service loads: counting a history, a spectrum's damage by Miner's rule, and the damage sum that tests measure."""

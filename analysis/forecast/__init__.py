"""When campaigns will end: `lives` draws their remaining tests, and `queues` runs those through the lab's rigs."""

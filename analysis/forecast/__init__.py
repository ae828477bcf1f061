"""When campaigns will end: `lives` draws their tests from `materials`, and `queues` runs those through the rigs."""

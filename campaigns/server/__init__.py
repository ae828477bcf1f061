"""Running a lab's site: its environment, who may use the data at once, upgrades at the start, and health."""

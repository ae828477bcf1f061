"""Running a lab: the kinds of campaign, rig settings, shared reads, every write, and background jobs."""

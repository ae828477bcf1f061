"""A rig's log on its way to a result, and what a rig needs to send one."""

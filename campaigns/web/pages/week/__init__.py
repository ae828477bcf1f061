"""The manager's week, and notifications."""

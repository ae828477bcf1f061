"""Telling people, by e-mail and in their calendars."""

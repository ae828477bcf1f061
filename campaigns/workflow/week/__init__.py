"""The manager's week: working hours, due dates, bookings and the forecast."""

"""What every layer with Django stands on: the clock, the data folder, stored files, and how a service declines."""

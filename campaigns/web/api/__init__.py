"""The REST API, version 1. Like the pages, it reads input and calls the services."""

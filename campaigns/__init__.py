"""The lab application: records, pages, API, jobs and the command line. Importing it does not load Django."""

"""The lab application: records, pages, API, jobs and the command line. Importing it does not load Django."""

import analysis.moved  # noqa: F401 - importing it forwards the names of earlier releases

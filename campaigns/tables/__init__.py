"""Tables in and out, without Django: one reader for pages, API and command line, and the writers."""

from campaigns.tables.choices import Choices
from campaigns.tables.problems import Question
from campaigns.tables.results import ResultRow, ResultsTable, read_results

__all__ = ["Choices", "Question", "ResultRow", "ResultsTable", "read_results"]

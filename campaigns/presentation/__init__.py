"""How an answer is told. Pages, the PDF report, spreadsheets and the terminal all render the same `Summary`."""

from campaigns.presentation.chart import Axis, Chart, Series
from campaigns.presentation.summary import Answer, Fact, Section, Summary, Table

__all__ = ["Answer", "Axis", "Chart", "Fact", "Section", "Series", "Summary", "Table"]

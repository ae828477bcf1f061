"""Finding the words that a component's pages and files must not have."""

import io
import re

import openpyxl

from tests.support.signoff import pdf_text

_OF_STRESS = re.compile(r".{0,40}(?:MPa|(?<![\w\".])[Ss]tress(?:es)?(?![\w\"])).{0,40}")


def stress_words(*texts):
    """Each MPa or "stress" with its surroundings. A key such as "stress" or mean_stress keeps its name, and is none."""
    return [found for text in texts for found in _OF_STRESS.findall(text)]


def text_in(name, data):
    if name.endswith(".pdf"):
        return pdf_text(data)
    if name.endswith(".xlsx"):
        sheets = openpyxl.load_workbook(io.BytesIO(data), read_only=True)
        return "\n".join(str(cell) for sheet in sheets for row in sheet.values for cell in row if cell is not None)
    return data.decode()

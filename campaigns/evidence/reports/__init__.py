"""The test report: its content as data, which is what people sign, and the PDF that is typeset from it."""

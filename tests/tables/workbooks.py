"""Workbooks written by three libraries that share no code with the reader."""

import io

import openpyxl
import xlwt
from odf.opendocument import OpenDocumentSpreadsheet
from odf.table import Table, TableCell, TableRow
from odf.text import P


def saved(book):
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def openpyxl_book(sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return book


def xlsx(sheets):
    return saved(openpyxl_book(sheets))


def xls(sheets):
    book = xlwt.Workbook()
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for r, row in enumerate(rows):
            for c, value in enumerate(row):
                if value is not None:
                    sheet.write(r, c, value)
    return saved(book)


def ods(sheets, last_row_repeated=1):
    book = OpenDocumentSpreadsheet()
    for name, rows in sheets.items():
        table = Table(name=name)
        for row in rows:
            line = TableRow(numberrowsrepeated=last_row_repeated if row is rows[-1] else 1)
            for value in row:
                if isinstance(value, str):
                    cell = TableCell(valuetype="string")
                    cell.addElement(P(text=value))
                else:
                    cell = TableCell() if value is None else TableCell(valuetype="float", value=value)
                line.addElement(cell)
            table.addElement(line)
        book.spreadsheet.addElement(table)
    return saved(book)

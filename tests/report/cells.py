"""Finding things in a written report, as a reader would."""

from unittest.mock import patch

from openpyxl import load_workbook


def load_cells(path):
    """The workbook without its charts, over which openpyxl takes most of its time."""
    with patch("openpyxl.reader.excel.find_images", return_value=([], [])):
        return load_workbook(path)


def find(sheet, text):
    """The first cell whose text starts so, wherever its lines break."""
    cells = (cell for row in sheet.iter_rows() for cell in row)
    return next(cell for cell in cells if str(cell.value).replace("\n", " ").startswith(text))


def under(sheet, header):
    """The cells below a header, down to the first empty row."""
    top, cells = find(sheet, header), []
    for row in sheet.iter_rows(min_row=top.row + 1):
        if all(cell.value is None for cell in row):
            break
        cells.append(row[top.column - 1])
    return cells


def beside(sheet, label):
    """The first value to the right of a label."""
    left = find(sheet, label)
    return next(cell.value for cell in sheet[left.row][left.column :] if cell.value is not None)


def text_of(sheet):
    return " ".join(value for row in sheet.values for value in row if isinstance(value, str))

"""The report workbook. It formats and never calculates."""

"""A `Book` as an .xlsx file, written once by XlsxWriter."""

"""A rate saved from the OpenEI Utility Rate Database, as rows of the input workbook."""

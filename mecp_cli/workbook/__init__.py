"""The input workbook: schema, reader, checks and template."""

"""The template: a workbook with a site's series in place, and a present-day catalogue sized to them."""

"""What any report is built from: safe text, the house style, pages, tables and charts. It knows nothing of plans."""

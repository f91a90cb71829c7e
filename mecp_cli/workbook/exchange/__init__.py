"""The files that `mecp series` reads and writes, with the notes that travel into a workbook."""

"""Names and orders the lines, writes them as a sheet, and proves that."""

"""The faults that a checker looks for in a workbook."""

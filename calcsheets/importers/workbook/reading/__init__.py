"""Reads a workbook file into cells. Nothing in it is run."""

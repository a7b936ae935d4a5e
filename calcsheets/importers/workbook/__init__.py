"""Workbooks: cells are read, their formulas translated, named and given units, and the sheet that results is proved."""

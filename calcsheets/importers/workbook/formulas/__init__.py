"""Excel formulas, and their translation into the trees of a sheet."""

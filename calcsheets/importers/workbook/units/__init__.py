"""The units of cells: as they are labelled, and as the formulas give them."""

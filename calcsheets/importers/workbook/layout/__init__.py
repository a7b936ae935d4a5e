"""What the text round the cells says: labels, symbols, headings and their order."""

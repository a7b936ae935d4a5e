"""What the text around a value says: its description, symbol and unit."""

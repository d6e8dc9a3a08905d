"""The formats of plain text."""

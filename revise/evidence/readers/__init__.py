"""From files and objects to grids of text."""

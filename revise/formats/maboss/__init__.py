"""MaBoSS: a network in a .bnd file, and its settings in a .cfg file."""

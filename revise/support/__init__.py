"""Clocks, files and phrases. Nothing here knows of networks."""

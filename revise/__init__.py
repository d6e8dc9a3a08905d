"""Find the smallest change that makes a Boolean network explain its data."""

__version__ = "0.1.0"

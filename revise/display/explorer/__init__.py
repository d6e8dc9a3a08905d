"""The notebook widget for walking among a node's functions."""

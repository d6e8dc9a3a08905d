"""The formats of XML."""

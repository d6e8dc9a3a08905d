"""What a model does. Nothing here knows of evidence."""

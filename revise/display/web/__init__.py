"""What a browser shows: reports, notebook views and the explorer."""

"""Wrong measurements as the rival of wrong rules."""

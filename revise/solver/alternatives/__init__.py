"""All the least repairs, once the least cost is proved."""

"""Tables of repair jobs, and the folder that holds their results."""

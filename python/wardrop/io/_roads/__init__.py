"""Road networks and their demand: the readers of each format, and the check of what they hold."""

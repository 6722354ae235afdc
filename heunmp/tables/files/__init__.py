"""Table files: read the points and values of other programs, and write our own."""

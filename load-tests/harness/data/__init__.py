"""The data sets: where they come from, how they are stored, and their exact answers."""

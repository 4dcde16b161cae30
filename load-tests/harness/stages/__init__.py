"""The stages. Each measures both sides of its ratios itself, so that it can run alone."""

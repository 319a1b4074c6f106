"""The configuration LP, by column generation, and the searches that rest on it."""

"""Cut lists: read as a shop means them, planned, and handed over as paper for the saw."""

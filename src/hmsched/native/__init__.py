"""The compiled inner loops. Their source is in `cpp/`, one folder a module."""

"""How searches run: turns and threads, the limits on time, work and memory, and statistics."""

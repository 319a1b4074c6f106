"""The algorithms of Jansen, Kahler and Zwanger. docs/theory.md maps the paper to this code."""

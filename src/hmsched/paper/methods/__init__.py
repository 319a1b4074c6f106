"""The paper's algorithms as the methods that `solve` offers."""

"""The matrix of the data."""

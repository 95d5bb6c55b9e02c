"""Polynomial spaces."""

"""The unit cells, of which every shape is made."""

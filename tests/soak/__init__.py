"""Faults that take too long, or need too much, for the usual tests."""

"""Readers that turn users' files into values."""

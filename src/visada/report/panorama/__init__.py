"""The record, the summary and the scene of a panorama."""

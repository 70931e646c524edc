"""The record, the summary and the scene of contours."""

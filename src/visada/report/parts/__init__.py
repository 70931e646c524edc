"""What the reports of several kinds of result share."""

"""The public calls. Each checks its options, and chooses between one site and many.

There is a module for each job, so that a command imports only its own.
"""

"""What is said and drawn of each kind of result.

A kind is a module with ``record(result)`` for JSON, ``summary(result)`` for a person and ``scene(result)``
for files; or a folder with a module for each of the three. `kinds` lists them.
"""

"""Path loss. `model` says what a model owes links, maps and reports, and `models` lists those there are.

Each has a folder, with one mechanism to a file, and a link and a map run the same lines of it. Units are
metres, hertz and dB, unless a name says otherwise.
"""

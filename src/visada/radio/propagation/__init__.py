"""Path loss, one mechanism to a file.

Every function takes one path or an array of paths alike, and keeps the precision that it is given: a link
and a map run the same lines. Units are metres, hertz and dB, unless a name says otherwise.
"""

"""Path loss, one mechanism to a file.

Every function takes one path or an array of paths alike, and keeps the precision that it is given: a link
and a map run the same lines. Lengths are metres, frequencies hertz and losses dB, unless a name says otherwise.
"""

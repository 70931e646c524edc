"""How much of a site's structure each cell sees: the viewshed turned round.

Seen from a cell, one crest cuts the structure off. Radials keep the convex hull of the ground that they have
passed, which names the likely crest (`hulls`). The cell then measures that crest, and the ground just before
itself, on a line of its own (`lines`, `kernel`). `analysis` takes real air into account.
"""

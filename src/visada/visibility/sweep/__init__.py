"""The sweep: the needed height of every cell, in one pass outward from the observer.

The map is cut into thin wedges between geodesics (`wedges`, `rows`). A wedge is crossed one grid row at a
time by a bundle of radials, each of which follows the bilinear terrain exactly and remembers what it has
passed (`rises`, `strips`). A cell takes that memory from the two radials beside it, and crosses the last
strip on a line of its own. The memory is one horizon while rays keep their order (`ordered`, `cells`), and
ground that is surely under it is passed over (`bands`, `lanes`). Where rays cross, it is the set of those
still aloft (`crossing`, `aloft`). Real air enters through tables of one traced fan (`ray_tables`, `lifted`).
"""

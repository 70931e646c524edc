"""The area seen from every cell.

Seen from its own cell, every observer has the same radials and the same cells in range, so what to read and
how to weigh it is worked out once (`stencil`). The `kernel` then applies that to a run of neighbouring
observers at a time, whose terrain lies side by side in memory, in the processor's vectors (`simd`).
"""

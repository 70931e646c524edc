"""Longley-Rice: the Irregular Terrain Model 1.2.2, point to point.

Equation numbers are those of G. Hufford, "The ITS Irregular Terrain Model, version 1.2.2: The Algorithm".
Constants are rounded as in NTIA's program, and frequencies are in MHz.

The formulas are plain functions of numbers. A link runs them as they stand (`profile`), and so waits for no
compiler. A map compiles the same functions into its kernel (`map_kernel`). Only the way in which each finds
its horizons and its sums differs.
"""

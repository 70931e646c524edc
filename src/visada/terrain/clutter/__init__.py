"""Trees and buildings: what stands on the ground and stops rays, while eyes and targets stay on the ground.

An analysis's options inherit `options.ClutterOptions`, whose ``clutter`` is then one `model.Clutter`, or
None. Its command takes ``cli.options.clutter.clutter_options``, its public call passes the options through
``inputs.land_cover.with_table_read``, and ``report.clutter`` has its words. With that ``clutter``:

- ``sampling.window.read_around(dem, site, radius, clutter=...)`` reads a `Terrain` on the job's grid, with
  ``clutter`` (heights, or None) and ``top`` (what stops rays). ``read_window`` does so for any extent.
  ``visibility.viewpoint.look_out`` also clears round the site, and warns of one that is inside clutter.
- ``sampling.samplers.exact_profile(dem, site, target, clutter)`` has the same surface along a path, and
  ``sampling.section.Section(dem, site, target, clutter).clutter(distances)`` its heights at any distances.
- `Clutter.surroundings_at` and `Clutter.surroundings_on` give the land cover's surroundings.

Each source (`rasters`, `polygons`, `land_cover`) gives the `sheets` that a job reaches. `surfaces` picks the
job's grid and puts them on it, so that a cell has one height whichever map or path asks for it.
"""

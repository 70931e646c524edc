"""``visada rehearse``: a private command that runs the others on a made-up hill, to compile their kernels."""

from pathlib import Path
from tempfile import TemporaryDirectory

import click

from visada.cli.invoke import Listener, Reply, invoke, progress

_SITE = "--site 45,7 --height 30"
_PATH = f"{_SITE} --target 45.1,7.1"
# Rays cross in this air only tens of kilometres out, hence the wide hill.
_INVERSION = "stations=700:930:0,760:923:20"
#: Each command line, and the extension of a file for it to write.
_SCENES = {
    "viewshed": (f"viewshed {_SITE} --radius 10km", ".tif"),
    "ray-traced viewshed": (f"viewshed {_SITE} --radius 10km --air standard", ".gpkg"),
    "viewshed in a duct": (f"viewshed {_SITE} --radius 60km --air {_INVERSION}", ".tif"),
    "contours": (f"contours {_SITE} --radius 10km", ".kmz"),
    "sight": (f"sight {_PATH}", ".png"),
    "many sights": ("sight --sites SITES", ".csv"),
    "link": (f"link {_PATH} --preset lora868", ".csv"),
    "coverage": (f"coverage {_SITE} --radius 10km --preset fm", ".tif"),
    "Longley-Rice": (f"coverage {_SITE} --radius 10km --preset fm --model itm", ".tif"),
    "exposed height": (f"viewshed {_SITE} --radius 10km --value exposed --clutter 5m", ".tif"),
    "panorama": (f"panorama {_SITE} --radius 10km --angular-resolution 1", ".png"),
    "total viewshed": ("total-viewshed --around 45,7 --within 5km --radius 10km", ".tif"),
}


@click.command(hidden=True)
@click.argument("names", nargs=-1, type=click.Choice(list(_SCENES)))
@click.pass_context
def rehearse(context: click.Context, names: tuple[str, ...]) -> Reply:
    """Get commands ready for their first real run. This is private, and changes without notice."""
    group = context.find_root().command
    assert isinstance(group, click.Group)
    chosen = names or tuple(_SCENES)
    with TemporaryDirectory(prefix="visada-", ignore_cleanup_errors=True) as folder:
        dem = Path(folder, "hill.tif")
        _write_hill(dem)
        sites = Path(folder, "sites.csv")
        sites.write_text("lat,lon,height\n45,7,30\n45.1,7.1,30\n")
        for done, name in enumerate(chosen):
            progress("Preparing the engine")(done / len(chosen))
            if not names:  # the whole set is for the set-up, which keeps a log
                context.obj.notice(f"Compiling and trying {name}…")
            words, extension = _SCENES[name]
            output = Path(folder, f"result{extension}")
            arguments = [str(sites) if word == "SITES" else word for word in words.split()]
            # Nothing that is said of the made-up hill concerns the user.
            invoke(group, [*arguments, "--dem", str(dem), "-o", str(output)], Listener())
    return Reply({"rehearsed": chosen}, [f"Ready: {', '.join(chosen)}"])


def _write_hill(path: Path) -> None:
    import numpy as np
    import rasterio
    from rasterio.transform import from_origin

    rows, columns = np.mgrid[-30:30, -30:30]
    elevation = (500 + 200 * np.cos(np.hypot(rows, columns) / 3)).astype(np.float32)
    layout = {"width": 60, "height": 60, "count": 1, "dtype": "float32", "crs": "EPSG:4326"}
    with rasterio.open(path, "w", transform=from_origin(6.4, 45.6, 0.02, 0.02), **layout) as raster:
        raster.write(elevation, 1)

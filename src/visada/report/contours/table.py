"""Contours as a table that reads back."""

from visada.export.scene import Table, Value
from visada.visibility.contours.result import HAAT_RULES, Contours


def contour_table(contours: Contours) -> Table:
    """Azimuths and distances under the site's position, as `read_contours` takes them back."""
    # Never three decimals, which could be read as thousands.
    columns = {"Azimuth": contours.azimuth.tolist()}
    columns |= {f"{contour.name} (m)": contour.distance.round(2).tolist() for contour in contours}
    for contour in contours:
        if contour.cut_short.any() or contours.rule:
            columns[f"{contour.name}: cut short"] = contour.cut_short.tolist()
        if tested := contour.clearance:
            columns |= {
                f"{contour.name}: status": tested.status.tolist(),
                f"{contour.name}: needed height (m)": tested.needed_height.round(1).tolist(),
                f"{contour.name}: obstacle distance (m)": tested.obstacle_distance.round(1).tolist(),
                f"{contour.name}: obstacle lat": tested.obstacle_lat.round(6).tolist(),
                f"{contour.name}: obstacle lon": tested.obstacle_lon.round(6).tolist(),
                f"{contour.name}: obstacle elevation (m)": tested.obstacle_elevation.round(1).tolist(),
            }
    above = site_rows(contours)
    for rule, haat in contours.haat.items():
        title = f"HAAT {HAAT_RULES[rule].label} (m)"
        above.append([f"Station {title}", round(haat.station, 1)])
        columns[title] = haat.radials.round(1).tolist()
    return Table(list(columns), list(zip(*columns.values(), strict=True)), above)


def site_rows(contours: Contours) -> list[list[Value]]:
    """What stands above a table's header to place it."""
    site = contours.site
    above: list[list[Value]] = [["Name", site.name]] if site.name else []
    above += [["Latitude", site.lat], ["Longitude", site.lon]]
    if contours.sector:
        above.append(["Sector", *contours.sector])
    return above

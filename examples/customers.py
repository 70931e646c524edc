"""Find which customers a tower can serve, from a DataFrame to a map, with no file in between."""

from pathlib import Path

import pandas

import visada

dem = visada.open_dem(Path(__file__).parent.parent / "sample_dem" / "jacksboro.tif")
tower = visada.Site(36.485, -84.2308, height=30, name="Tower")
RADIO = {"preset": "wifi5800", "target_gain_dbi": 27}
customers = pandas.DataFrame(
    [
        ("Farm", 36.6, -84.15, 12, "C-0417"),
        ("School", 36.52, -84.13, 6, "C-0032"),
        ("Sawmill", 36.535, -84.275, 6, "C-1108"),
        ("Lodge", 36.5567, -84.2417, 6, "C-0950"),
        ("Clinic", 36.47, -84.16, 9, "C-0261"),
    ],
    columns=["name", "target_lat", "target_lon", "target_height", "account"],
)

# Each row is a link from the tower, and its account comes along to the answers.
links = visada.links(dem, visada.read_links(customers, tower), **RADIO)
table = links.to_dataframe()
served = table[table.margin_db >= 10]
print(f"{len(served)} of {len(table)} customers have a margin of 10 dB:")
print(served[["link", "account", "distance_m", "margin_db"]].to_string(index=False))

ax = visada.coverage(dem, tower, radius=16_000, target_height=6, **RADIO).plot(value="power")
for row in table.itertuples():
    place = row.target_lon, row.target_lat
    ax.plot(*place, "o" if row.Index in served.index else "X", color="crimson", markeredgecolor="white", ms=9)
    label = f"{row.link} {row.margin_db:+.0f} dB"
    ax.annotate(label, place, (0, 9), textcoords="offset points", ha="center", backgroundcolor="#ffffffc0")
ax.figure.savefig("customers.png", dpi=130)

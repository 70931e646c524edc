"""The errors of radio predictions against three sets of measurements. Nothing is fitted."""

import csv
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

import visada
from benchmarks.harness import Accuracy, Bench, Row

MODELS = ("p1812", "itm")


def salt_lake_city(folder: Path, every: int = 1, **options: Any) -> list[float]:
    """Predicted less measured loss on a drive test downtown, at 3475 MHz."""
    folder /= "ntia_salt_lake_city"
    table = visada.read_links(folder / "links.csv")
    table.requests[:] = table.requests[::every]
    found = visada.links(folder / "ground.tif", table, polarization="vertical", **options)
    return [row["error_db"] for row in found.records]


def brazil(folder: Path, *, own_clutter: bool = False, **options: Any) -> list[float]:
    """The same between two low antennas in the country, at 915 MHz."""
    folder /= "brazil_lora"
    errors = []
    for row in _rows(folder / "links.csv"):
        ground = visada.read_profile(folder / row["profile"])
        ground = ground if own_clutter else visada.Profile(ground.distance, ground.elevation)
        errors.append(_loss(ground, row, polarization="vertical", **options) - float(row["measured_db"]))
    return errors


def beyond_the_horizon(folder: Path, percent: int, **options: Any) -> list[float]:
    """The same on ITU-R's long paths, for the loss that is not exceeded for `percent` of the time."""
    folder /= "sg3_transhorizon"
    errors = []
    for row in _rows(folder / "paths.csv"):
        if measured := row[f"measured_{percent}_db"]:
            ground = visada.read_profile(folder / row["profile"])
            latitude = (float(row["lat"]) + float(row["target_lat"])) / 2
            loss = _loss(ground, row, time_percent=percent, latitude=latitude, **options)
            errors.append(loss - float(measured))
    return errors


def _rows(path: Path) -> list[dict[str, str]]:
    return list(csv.DictReader(path.read_text(encoding="utf-8").splitlines()))


def _loss(ground: visada.Profile, row: dict[str, str], **options: Any) -> float:
    heights = {name: float(row[f"{name}_m"]) for name in ("height", "target_height")}
    return visada.link(ground, frequency=1e6 * float(row["frequency_mhz"]), **heights, **options).path_loss_db


def rms(errors: Sequence[float]) -> float:
    return float(np.sqrt(np.mean(np.square(errors))))


def _row(case: str, errors: Sequence[float], limit: float | None = None) -> Row:
    known = [error for error in errors if not np.isnan(error)]
    figures = f"bias {np.mean(known):+.1f} dB, RMS {rms(known):.1f} dB ({len(known)} of {len(errors)} links)"
    return Accuracy(case, figures, *((f"RMS ≤ {limit:g} dB", rms(known) <= limit) if limit else ()))


def measure(bench: Bench) -> Iterator[Row]:
    folder = bench.reference / "measured"
    for model in MODELS:
        for kind in (None, "open", "suburban", "urban", "dense-urban"):
            errors = salt_lake_city(folder, model=model, target_surroundings=kind)
            yield _row(f"Salt Lake City, {model}, {kind or 'bare'}", errors, 13 if kind == "urban" else None)
        yield _row(f"Salt Lake City, {model}, clutter 10 m", salt_lake_city(folder, model=model, clutter=10))
        for kind in (None, "open", "suburban"):
            errors = brazil(folder, model=model, surroundings=kind, target_surroundings=kind)
            yield _row(f"Brazil, {model}, {kind or 'bare'}", errors, 10 if kind == "open" else None)
        yield _row(f"Brazil, {model}, clutter 10 m", brazil(folder, model=model, clutter=10))
        yield _row(f"Brazil, {model}, its own clutter", brazil(folder, model=model, own_clutter=True))
        for percent in (50, 10, 1):
            errors = beyond_the_horizon(folder, percent, model=model)
            yield _row(f"beyond the horizon, {model}, {percent} % of time", errors)

"""What viewsheds and contours say of their targets, and of the limits of their view."""

from visada.export.scene import Value
from visada.report.parts.setting import present
from visada.units import format_length
from visada.visibility.field_of_view import FieldOptions


def describe_target(height: float | None, altitude: float | None = None) -> str:
    """What is looked at."""
    if altitude is not None:
        return f"{altitude:.10g} m above sea level"
    return f"{format_length(height)} above the ground" if height else "the ground itself"


def describe_limits(options: FieldOptions | None) -> str:
    """The least radius and the vertical sector, each after a comma. Empty without them."""
    if options is None:
        return ""
    near = f", beyond {format_length(options.min_radius)}" if options.min_radius else ""
    angles = options.vertical_sector
    return near + (f", at elevations from {angles.low:g}° to {angles.high:g}°" if angles else "")


def limits_record(options: FieldOptions) -> dict[str, object]:
    """The JSON keys of the limits that were given."""
    return present({"min_radius_m": options.min_radius, "vertical_sector_deg": options.vertical_sector})


def limits_parameters(options: FieldOptions) -> dict[str, Value]:
    """The same as a file's attributes, with None for those that were not."""
    angles = options.vertical_sector
    return {"min_radius_m": options.min_radius, "vertical_sector": str(angles) if angles else None}

"""The analyses and their fields, from which both the panel's forms and the algorithms are made."""

from .contours import ANY_CONTOURS, BROADCAST_CONTOURS, CONTOURS, TABLE_CONTOURS, TESTED_CONTOURS
from .signals import COVERAGE, LINK
from .visibility import PANORAMA, SIGHT, TOTAL_VIEWSHED, VIEWSHED

#: The panel's tabs come in this order. Settings remember a tab by its number, so add at the end.
ALL = (
    *(VIEWSHED, SIGHT, LINK, COVERAGE, CONTOURS, TABLE_CONTOURS, TESTED_CONTOURS, ANY_CONTOURS),
    *(BROADCAST_CONTOURS, PANORAMA, TOTAL_VIEWSHED),
)

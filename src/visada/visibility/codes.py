"""The values in a viewshed's `visible` array."""

HIDDEN = 0
VISIBLE = 1
#: Visible, unless missing terrain on the way hides it.
UNKNOWN = 2
NOT_COMPUTED = 255

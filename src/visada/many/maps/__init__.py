"""Join the maps of many sites on one grid."""

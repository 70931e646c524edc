"""Run any analysis for many sites: on threads or a cluster, resumably, onto one map."""

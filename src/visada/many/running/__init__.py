"""Work out a job for each site: on threads or a cluster, and resumably."""

"""Work that outlasts a request: jobs on Dask, sweeps, and schedules."""

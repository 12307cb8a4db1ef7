"""Running a study's tasks: workers, cluster and journal."""

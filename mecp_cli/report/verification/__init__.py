"""What a report keeps so that it can be checked later, and `mecp verify`, which checks it."""

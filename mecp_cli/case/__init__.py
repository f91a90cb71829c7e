"""The frozen, typed inputs of a study, and the cost and physics of one unit."""

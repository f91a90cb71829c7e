"""How a given plant runs in one year: the dispatch LP, its duals, and unit commitment."""

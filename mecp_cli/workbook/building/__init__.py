"""Records to cases: values settled, changes applied, and each scenario's rows built."""

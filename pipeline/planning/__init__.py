"""Which clusters are made and, for `nest`, how they lie on the stock. Starts at `jobs`."""

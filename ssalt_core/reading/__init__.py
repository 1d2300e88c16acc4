"""From a file as people have it to life data: cells, columns, numbers, rows."""

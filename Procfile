web: windwatch serve --host 0.0.0.0

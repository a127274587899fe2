web: windwatch serve --host 0.0.0.0
worker: windwatch monitor --every 15

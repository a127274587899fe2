"""What pages, reports and exports read."""

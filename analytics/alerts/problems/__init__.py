"""What an alarm means and what to check, one module for each problem."""

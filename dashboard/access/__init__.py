"""Who may do what: sign-in, and the one guard that every request passes."""

"""The words of notifications, and what each service needs of them."""

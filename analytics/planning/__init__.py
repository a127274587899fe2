"""What waiting costs: when to inspect, the energy that an alert loses, and the money at stake."""

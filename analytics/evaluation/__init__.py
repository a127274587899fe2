"""How well an indicator would have done."""

"""The CARE to Compare download (Gück et al. 2024)."""

"""The fleet, the owner's report and exports."""

"""The workbench at `/`: its static files, and the private routes that only they call."""

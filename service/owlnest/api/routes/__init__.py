"""The routes. They turn requests into calls on the catalog and its snapshots, and hold no logic of their own."""

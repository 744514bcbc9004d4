"""The live service for readers and catalogues."""

"""The published datasets. Each module makes one entry of the registry of formats."""

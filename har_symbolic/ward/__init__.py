"""A ward: many wearers, each with settings of their own."""

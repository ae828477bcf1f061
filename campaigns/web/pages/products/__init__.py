"""A product's pages."""

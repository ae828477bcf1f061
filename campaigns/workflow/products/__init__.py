"""A product: a project that stays open, with one approved reference and a short campaign for each batch."""

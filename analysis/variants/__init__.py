"""Variants of one material, compared."""

from analysis.variants.comparison import Comparison, Variant, compare_variants

__all__ = ["Comparison", "Variant", "compare_variants"]

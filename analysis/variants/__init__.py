"""Variants of one material compared, and a batch checked against a reference."""

from analysis.variants.batch import BatchCheck, check_batch
from analysis.variants.comparison import Comparison, Variant, compare_variants

__all__ = ["BatchCheck", "Comparison", "Variant", "check_batch", "compare_variants"]

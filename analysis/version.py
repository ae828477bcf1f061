"""The one version number of Runout, stored with every piece of advice and every evaluation."""

__version__ = "1.2.0"

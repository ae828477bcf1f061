"""Load spectra: their records, the campaigns that run under them, and the life that they leave a part."""

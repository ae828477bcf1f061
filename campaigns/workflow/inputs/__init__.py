"""Reading what people type, and each procedure's settings with their labels, which reports use too."""

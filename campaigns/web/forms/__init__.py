"""Forms read what people type. The rules are in the services, whose errors come back beside the fields."""

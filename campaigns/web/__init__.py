"""The pages and the REST API. They read input, call a service and show its answer; they hold no rules."""

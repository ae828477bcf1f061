"""The pages: plain function views that read a form, call a service and render a template."""

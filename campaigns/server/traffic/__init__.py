"""What stands between the web server and the pages, so that nothing starves the operator. `front` is the way in."""

"""A program written against a release keeps working: today's code is held to what each release offered."""

#!/usr/bin/env python3
"""Django's management commands, from a checkout. An installed Runout has them as `runout manage`."""

import sys

from campaigns.cli import main

if __name__ == "__main__":
    sys.exit(main(["manage", *sys.argv[1:]]))

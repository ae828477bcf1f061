"""`python -m campaigns` is the `runout` command."""

import sys

from campaigns.cli import main

sys.exit(main())

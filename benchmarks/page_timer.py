"""Opens each address that it reads, as the person named before it, and prints the status and the seconds.

`benchmarks.pages` runs this file, also on the code of release 1.1.0.
"""

import gc
import sys
import time
from functools import cache
from typing import Any

from campaigns.base.startup import load_django


@cache
def client_of(username: str) -> Any:
    from django.test import Client

    from campaigns.models import User

    client = Client(headers={"Host": "localhost"})
    client.force_login(User.objects.get(username=username), backend="django.contrib.auth.backends.ModelBackend")
    return client


if __name__ == "__main__":
    load_django()
    for line in sys.stdin:
        username, address = line.split()
        client = client_of(username)
        gc.freeze()  # Or the odd page would pay for a collection of all that was ever loaded.
        start = time.perf_counter()
        answer = client.get(address)
        answer.getvalue()
        print(answer.status_code, time.perf_counter() - start, flush=True)

"""A list's pages. Counting all rows of a large lab would take longer than showing fifty of them."""

from contextlib import suppress
from typing import Any

from django.core.paginator import Page, Paginator

PAGES_COUNTED = 20


class Pages(Paginator):
    """`count` stops at most twenty pages beyond the one that is shown. `over` is that number, if there are more."""

    over = 0

    def get_page(self, number: Any) -> Page:
        rows: Any = self.object_list
        ahead = 0
        with suppress(TypeError, ValueError):
            ahead = min(max(int(number), 0), 10**9)
        most = (ahead // PAGES_COUNTED + 1) * PAGES_COUNTED * self.per_page
        vars(self)["count"] = rows.order_by().values("pk")[: most + 1].count()
        self.over = most if self.count > most else 0
        return super().get_page(number)


class SearchPages(Pages):
    """Most searches find less than a page, and need not run again to be counted."""

    def get_page(self, number: Any) -> Page:
        if number not in (None, "1"):
            return super().get_page(number)
        first = list(self.object_list[: self.per_page + 1])
        if len(first) > self.per_page:
            return Page(first[: self.per_page], 1, super().get_page(1).paginator)
        return Pages(first, self.per_page).page(1)

"""A walk through the pages, by their links and forms, that gathers what they say."""

import re
from collections import defaultdict, deque
from dataclasses import dataclass, field
from html.parser import HTMLParser
from urllib.parse import parse_qs, urljoin, urlsplit

from django.db import transaction
from django.urls import resolve

NONSENSE = "ъ"
SPOKEN = {"alt", "aria-label", "title", "placeholder", "label", "data-label", "data-required"}
FOR_MACHINES = {"href", "action", "src", "id", "hx-get", "hx-trigger", "max", "style", "width", "height"}
FOR_MACHINES |= {"x", "y", "x1", "x2", "y1", "y2"}
VERBATIM = {"code", "pre", "textarea", "script", "style"}


@dataclass
class PageForm:
    method: str
    action: str
    values: dict = field(default_factory=dict)
    typed: list = field(default_factory=list)


class Page(HTMLParser):
    """Folded and hidden parts are read too."""

    def __init__(self, html, address=""):
        super().__init__()
        self.address, self.texts, self.machine_values, self.links, self.charts = address, [], [], [], []
        self.forms, self._verbatim, self._select = [], 0, None
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        given = {name: value or "" for name, value in attributes}
        self._verbatim += tag in VERBATIM
        self.texts += [value for name, value in given.items() if name in SPOKEN]
        self.machine_values += [value for name, value in given.items() if name in FOR_MACHINES]
        if tag in ("progress", "option") or given.get("type") in ("hidden", "number", "date", "datetime-local"):
            self.machine_values.append(given.get("value", ""))
        if given.get("download", "").endswith(".svg"):
            self.charts.append((given["download"], given["href"]))
        elif link := (tag == "a" and given.get("href")) or given.get("hx-get"):
            self.links.append(urljoin(self.address, link).partition("#")[0])
        if tag == "form":
            self.forms.append(PageForm(given.get("method", "get"), urljoin(self.address, given.get("action", ""))))
        elif self.forms:
            self._control(tag, given, self.forms[-1])

    def _control(self, tag, given, form):
        kind = given.get("type", "text")
        if tag == "select":
            self._select = given["name"]
        elif tag == "option" and ("selected" in given or self._select not in form.values):
            form.values[self._select] = given.get("value", "")
        elif tag in ("input", "textarea") and "name" in given and kind != "file":
            if kind not in ("radio", "checkbox") or "checked" in given:
                form.values[given["name"]] = given.get("value", "on" if kind == "checkbox" else "")
            if kind not in ("radio", "checkbox", "hidden"):
                form.typed.append(given["name"])

    def handle_endtag(self, tag):
        self._verbatim -= tag in VERBATIM

    def handle_data(self, data):
        if not self._verbatim and data.strip():
            self.texts.append(" ".join(data.split()))


class Walk:
    """`variant` tells pages of one route apart: of each variant, only the first that is found is opened."""

    def __init__(self, client, *, variant, avoided):
        self.client, self.variant, self.avoided = client, variant, avoided
        self.routes, self.said, self.machine_values = set(), defaultdict(list), set()
        self._opened, self._sent, self._drawn, self._links = set(), set(), set(), deque()

    def read(self, response):
        """Note an answer, and the redirects that led to it."""
        assert response.status_code < 500, response.request
        address = response.wsgi_request.get_full_path()
        if not response.get("Content-Type", "").startswith("text/html"):
            return Page("", address)
        page = Page(response.text, address)
        if response.status_code == 200:
            self.routes.add(response.resolver_match.url_name)
        for text in page.texts:
            self.said[text].append(address)
        self.machine_values.update(page.machine_values)
        for name, url in page.charts:
            self._read_chart(name, url, address)
        return page

    def open(self, address):
        return self.read(self.client.get(address, follow=True))

    def send(self, form, **values):
        self.routes.add(self._route(form))
        address = form.action if form.method == "post" else urlsplit(form.action).path
        return self.read(getattr(self.client, form.method)(address, form.values | values, follow=True))

    def fill(self, address, **values):
        """Send the page's last form for good. The walk goes on from its answer."""
        forms = [form for form in self.open(address).forms if self._route(form) not in self.avoided]
        page = self.send(forms[-1], **values)
        self._links.append(page.address)
        return page

    def follow_links(self, *addresses):
        """These pages are opened whatever their variant."""
        for address in addresses:
            self._visit(address)
        while self._links:
            if self._is_new(address := self._links.popleft(), self._opened):
                self._visit(address)

    @staticmethod
    def _route(form):
        return resolve(urlsplit(form.action).path).url_name

    def _visit(self, address):
        page = self.open(address)
        self._links.extend(page.links)
        for form in page.forms:
            if form.method != "dialog":  # That only closes its dialog.
                self._try(form)

    def _try(self, form):
        """As it stands, and full of nonsense. What that stores is taken back."""
        if form.method == "dialog":  # It only closes its dialog.
            return
        if self._is_new(form.action, self._sent, form.method, *form.values, by_variant=False):
            for values in [{}, dict.fromkeys(form.typed, NONSENSE)][: 1 + bool(form.typed)]:
                with transaction.atomic():
                    self.send(form, **values)
                    transaction.set_rollback(True)

    def _is_new(self, address, seen, *more, by_variant=True):
        parts = urlsplit(address)
        if parts.scheme or parts.path.startswith(("/api/", "/static/")):
            return False
        match = resolve(parts.path)
        query = sorted(parse_qs(parts.query).keys() - {"next"})
        key = (match.url_name, *more, *((*query, None if query else self.variant(match)) if by_variant else ()))
        is_new = key not in seen and match.url_name not in self.avoided
        seen.add(key)
        return is_new

    def _read_chart(self, name, url, address):
        """Matplotlib draws letters as outlines, and leaves each text beside them as a comment."""
        if name not in self._drawn:
            self._drawn.add(name)
            texts = re.findall(r"<!-- (.*?) -->", self.client.get(url).text, re.DOTALL)
            assert texts, name
            spots = self.client.get(url.removesuffix(".svg") + "/tests/").json()["spots"]
            self.routes |= {"chart", "chart-tests"}
            for text in (*texts, *(line for spot in spots for line in spot["lines"])):
                self.said[re.sub(r"\\[a-z]+", "", text)].append(f"{address} ({name})")

"""What an operator does on a rig's screen, for the tests in a browser."""

import re

from playwright.sync_api import expect

# What lies off the screen, under something else, or is too small. Each English word can be made longer by a share.
MISFITS = """(share) => {
  const walker = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT), texts = [];
  while (walker.nextNode()) texts.push([walker.currentNode, walker.currentNode.data]);
  const longer = (word) => word + word.slice(word.length - Math.round(word.length * share));
  for (const [node, text] of texts) node.data = text.replace(/[A-Za-z][a-z]{2,}/g, longer);
  const found = [], root = document.querySelector("dialog[open], .sheet[open]") ?? document.documentElement;
  const { scrollWidth, scrollHeight } = root;
  if (scrollHeight > innerHeight || scrollWidth > innerWidth) found.push(`${scrollWidth} x ${scrollHeight}`);
  for (const control of root.querySelectorAll("a[href]:not(.skip), button, summary, input, select")) {
    if (!control.checkVisibility()) continue;
    const target = control.closest("label") ?? control, box = target.getBoundingClientRect();
    const name = target.textContent.trim() || control.name;
    const onTop = [box.x + box.width / 2, box.right - 9].map((x) => document.elementFromPoint(x, box.bottom - 2));
    if (!onTop.every((one) => target.contains(one))) found.push(`covered: ${name}`);
    if (box.height < 47) found.push(`small: ${name}`);
    if (target.tagName !== "INPUT" && target.scrollWidth > target.clientWidth + 1) found.push(`cut: ${name}`);
  }
  for (const [node, text] of texts) node.data = text;
  return found;
}"""


class Tablet:
    def __init__(self, site):
        self.site, self.page = site, site.page

    def press(self, name):
        self.page.get_by_role("button", name=name).or_(self.page.get_by_role("link", name=name)).first.click()

    def unfold(self, title):
        self.page.locator("summary", has_text=title).first.click()

    def fill(self, label, text):
        self.page.get_by_label(label).locator("visible=true").first.fill(text)

    def choose(self, label, option):
        self.page.get_by_role("combobox", name=label).first.select_option(label=option)

    def says(self, text):
        expect(self.page.locator("main")).to_contain_text(re.compile(re.escape(text).replace(r"\ ", r"\s+")))

    def shows_load(self, load):
        expect(self.page.locator(".setting .main dd:not(.note)")).to_have_text(re.compile(load.replace(" ", r"\s")))

    def at(self, rig):
        self.site.open(f"/rigs/{rig.pk}/screen/")

    def start(self):
        self.press("Start the run")
        self.says("How did it end?")

    def broke(self, typed):
        self.page.get_by_label("Broke", exact=True).check()
        self.page.keyboard.type(typed)  # The cursor is in the field.

    def save(self):
        self.press("Save the result")
        self.says("Logged:")

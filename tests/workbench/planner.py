"""Uses the workbench as a planner does: by the words on its controls."""


class Planner:
    def __init__(self, page):
        self.page = page

    def settle(self):
        """Until nothing is being saved, read or drawn."""
        self.page.evaluate("new Promise((done) => requestAnimationFrame(() => setTimeout(done)))")
        self.page.wait_for_selector("body[aria-busy=false]")

    def part(self, name):
        """The open dialog, or else the card or group of that name, or else the page."""
        if self.page.locator("dialog[open]").count():
            return self.page.locator("dialog[open]")
        return (
            self.page.locator(f':is(section, .entry)[aria-label="{name}"]')
            if name
            else self.page.locator("body")
        )

    def text(self, part=None):
        return " ".join(self.part(part).inner_text().split())

    def click(self, name, part=None):
        self.part(part).locator("button, a, summary").get_by_text(name, exact=True).first.click()
        self.settle()

    def screen(self, name):
        self.page.locator("#bar nav a", has_text=name).click()
        self.settle()

    def enter(self, values, part=None):
        for label, value in values.items():
            field = (
                self.part(part)
                .locator(f'label:has(> span:text-is("{label}")) > :is(input, select):visible')
                .first
            )
            if field.evaluate("(element) => element.tagName") == "SELECT":
                field.select_option(label=value)
            else:
                field.fill(str(value))
                field.press("Tab")
            self.settle()

    def choose_files(self, verb, files):
        with self.page.expect_file_chooser() as chooser:
            self.page.get_by_role("button", name=verb).click()
        chooser.value.set_files(
            [{"name": name, "mimeType": "text/csv", "buffer": text.encode()} for name, text in files.items()]
        )
        self.settle()

    def new_study(self, name, files):
        self.choose_files("Choose files", files)
        self.enter({"Name of the study": name})
        self.click("Create")
        self.page.get_by_role("heading", name="Totals").wait_for()
        self.settle()

    def run(self):
        """Returns the decision's text."""
        self.click("Run")
        self.page.locator(".run").first.get_by_text("See the results").click()
        self.page.locator(".decision").wait_for()
        return " ".join(self.page.locator(".decision").inner_text().split())

"""Open a report and a plan in headless Chromium, and fail if a reader would be let down.

Usage: check.py REPORT.html PLAN.svg [SCREENSHOT_FOLDER]
"""

import shutil
import sys
from pathlib import Path
from typing import Literal

from playwright.sync_api import Locator, Page, sync_playwright

MISPLACED_LABELS = """() => [...document.querySelectorAll('svg')].flatMap(plan => {
  const frame = plan.getBoundingClientRect();
  const boxes = selector => [...plan.querySelectorAll(selector)].map(it => [it, it.getBoundingClientRect()]);
  const labels = boxes('text'), units = boxes('.unit .body');
  const meet = (a, b) =>
    a.left < b.right - 1 && b.left < a.right - 1 && a.top < b.bottom - 1 && b.top < a.bottom - 1;
  const within = (a, b) =>
    a.left > b.left - 1 && a.right < b.right + 1 && a.top > b.top - 1 && a.bottom < b.bottom + 1;
  return labels.filter(([text, box], index) =>
    !within(box, frame) || Math.max(box.width, box.height) < 6
    || units.some(([, unit]) => meet(box, unit) && !(text.matches('.name') && within(box, unit)))
    || labels.slice(0, index).some(([, other]) => meet(box, other))
  ).map(([text]) => text.textContent);
})"""

LINK_STATES = """() => [...document.querySelectorAll('.link')]
  .map(link => [link.dataset.ends.split(' '), getComputedStyle(link).opacity])"""

# The figures of each link whose first name is shown to the right of its arrow, or its second to the left.
REVERSED_LINKS = """() => [...document.querySelectorAll('.card[data-link]')].filter(card => {
  card.style.display = 'block';
  const text = card.firstChild, arrow = text.data.indexOf(' → ') + 1, range = document.createRange();
  const left = at => {
    range.setStart(text, at);
    range.setEnd(text, at + 1);
    return range.getBoundingClientRect().left;
  };
  const isReversed = left(arrow - 3) > left(arrow) || left(arrow + 3) < left(arrow);
  card.style.display = '';
  return isReversed;
}).map(card => card.textContent)"""

TEXT_BRIGHTNESS = "() => +getComputedStyle(document.querySelector('.name')).fill.match(/\\d+/)[0]"


def expect(holds: object, complaint: str) -> None:
    if not holds:
        sys.exit(complaint)


def check_looks(page: Page, file: Path, screenshots: Path | None) -> None:
    requests: list[str] = []
    page.on("request", lambda request: requests.append(request.url))
    page.goto(file.resolve().as_uri())
    expect(len(requests) == 1, f"{file} loads {requests}")
    expect(page.locator("script, parsererror").count() == 0, f"a name in {file} became markup")
    # The reader may have a narrow font or a wide one.
    for font in ("DejaVu Sans", ""):
        page.evaluate(
            "font => document.querySelectorAll('svg').forEach(it => it.style.fontFamily = font)", font
        )
        misplaced = page.evaluate(MISPLACED_LABELS)
        expect(not misplaced, f"labels in {file} overlap, spill or are tiny in {font!r}: {misplaced}")
    views: list[tuple[Literal["screen", "print"], Literal["light", "dark"], bool]] = [
        ("print", "dark", False),
        ("screen", "dark", True),
        ("screen", "light", False),
    ]
    for media, scheme, bright in views:
        page.emulate_media(media=media, color_scheme=scheme)
        expect((page.evaluate(TEXT_BRIGHTNESS) > 128) == bright, f"wrong ink on {media}, {scheme}")
        if screenshots and file.suffix == ".html":
            page.screenshot(path=screenshots / f"{file.stem}-{media}-{scheme}.png", full_page=True)


def check_card(page: Page, subject: Locator) -> None:
    cards = page.locator(".card:visible").all_text_contents()
    expect(cards == [subject.locator("title").text_content()], f"the figures shown are {cards}")


def check_hover(page: Page) -> None:
    expect(page.locator(".card:visible").count() == 0, "figures are shown unasked")
    reversed_links = page.evaluate(REVERSED_LINKS)
    expect(not reversed_links, f"these read the wrong way round: {reversed_links}")
    link = page.locator(".plan .link:has(.head)").first
    number = (link.get_attribute("data-ends") or "").split()[0]
    link.locator(".head").hover(force=True)
    check_card(page, page.locator(".plan .link:hover"))
    unit = page.locator(f'.plan .unit[data-unit="{number}"]')
    page.locator(f'tr[data-unit="{number}"]').first.hover()
    check_card(page, unit)
    unit.hover(force=True)
    check_card(page, unit)
    states = page.evaluate(LINK_STATES)
    expect(all((opacity == "1") == (number in ends) for ends, opacity in states), "the wrong links light up")


def main(report: Path, plan: Path, screenshots: Path | None = None) -> None:
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        for file in (plan, report):
            page = browser.new_page(viewport={"width": 1340, "height": 900})
            check_looks(page, file, screenshots)
        check_hover(page)
        if screenshots:
            page.screenshot(path=screenshots / f"{report.stem}-hover.png")
            page.emulate_media(media="print")
            page.pdf(path=screenshots / f"{report.stem}.pdf")


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))

"""The words and the controls on the first screen of the Type-I page, at 1440 × 900.

The argument is another checkout to count as well. A control is a visible input, button, tab or fold
below the navigation; a help icon and a chart's camera count too.
"""

import sys
from pathlib import Path

from playwright.sync_api import sync_playwright

from tests.browser.actions import prepare, settle, type_into
from tests.browser.server import ROOT, find_chromium, launch, serving

COUNT = """() => {
    const main = document.querySelector(".stMain");
    const isSeen = (node) => {
        const box = node.getBoundingClientRect();
        const isFolded = node.closest("details:not([open])") && !node.closest("summary");
        return box.width > 1 && box.top < innerHeight && !isFolded && node.checkVisibility();
    };
    const walk = document.createTreeWalker(main, NodeFilter.SHOW_TEXT);
    const isWord = (piece) => /[\\p{L}\\d]/u.test(piece);
    let words = 0;
    while (walk.nextNode()) {
        const holder = walk.currentNode.parentElement;
        if (isSeen(holder) && !holder.closest("[data-testid=stIconMaterial], [role=img]"))
            words += walk.currentNode.data.split(/\\s+/).filter(isWord).length;
    }
    const inputs = "input:not([type=checkbox]), label:has([type=checkbox])";
    const kinds = `${inputs}, button, summary, [role=tab]`;
    return [words, [...main.querySelectorAll(kinds)].filter(isSeen).length];
}"""
TESTS = {"good": {}, "hopeless": {"Use stress (°C)": 20}}


def count(checkout: Path) -> None:
    with sync_playwright() as playwright, serving(cwd=checkout) as (url, _):
        browser = launch(playwright, find_chromium(playwright))
        page = prepare(browser.new_page(viewport={"width": 1440, "height": 900}))
        for name, entries in TESTS.items():
            page.goto(f"{url}/type_i")
            for label, value in entries.items():
                type_into(page, label, value)
            settle(page)
            words, controls = page.evaluate(COUNT)
            print(f"{checkout.name}, {name}: {words} words, {controls} controls")


if __name__ == "__main__":
    for root in (ROOT, *map(Path, sys.argv[1:])):
        count(root)

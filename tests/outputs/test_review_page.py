"""review.html in headless Chromium."""

import html
import json
import re
import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path

from support import HOSTILE, lambi

PROBE = """<script>
const visible = () => [...document.querySelectorAll("#_rows tr")].filter(row => row.offsetHeight > 0).length;
const set = (id, value) => {
  const control = document.getElementById(id);
  control.value = value;
  control.dispatchEvent(new Event("input"));
  return visible();
};
const found = {
  all: visible(),
  errors: set("_severity", "error"),
  searched: set("_search", "ILEGIBLE"),
  counter: document.getElementById("_shown").value,
  nothing: set("_search", "no such words"),
  restored: (set("_search", ""), set("_severity", "")),
  ofKind: set("_kind", "Negative amount"),
  charts: [...document.querySelectorAll("svg")].filter(chart => chart.getBoundingClientRect().height > 100).length,
  ground: document.querySelector("#_outcomes a").textContent,
  injected: document.querySelectorAll("b, img").length,
  fetched: performance.getEntriesByType("resource").length,
};
document.body.textContent = "FOUND" + JSON.stringify(found);
</script></body>"""


class ReviewPage(unittest.TestCase):
    def test_problems_can_be_filtered_and_text_stays_text(self):
        with tempfile.TemporaryDirectory() as scratch:
            folder = Path(scratch)
            rows = ["2021,5", "2022,ilegíble", "2022,<img src=x>", "2022,-4", "2024,6"]
            (folder / "a.csv").write_text("\n".join(["year,weight", *rows, ""]), encoding="utf-8")
            (folder / "p.toml").write_text(
                'format = 1\n[assessment]\ncountry = "A"\ndata_year = 2024\n'
                '[[landings]]\nfiles = ["a.csv"]\nunit = "kg"\ngrade = "100%"\n'
                f"[[grounds]]\nname = {json.dumps(HOSTILE)}\n"
            )
            lambi(folder, "run", "p.toml", "--out", "out")
            problems = len(json.loads(lambi(folder, "check", "p.toml", "--json"))["problems"])
            page = folder / "alone.html"
            page.write_text((folder / "out/review.html").read_text("utf-8").replace("</body>", PROBE), "utf-8")
            browser = shutil.which("chromium") or "google-chrome"
            flags = ["--headless", "--no-sandbox", "--disable-background-networking", f"--user-data-dir={folder}/data"]
            shown = subprocess.run([browser, *flags, "--dump-dom", page.as_uri()], capture_output=True, check=True)
        found = json.loads(html.unescape(re.search(r"FOUND(\{.*\})", shown.stdout.decode()).group(1)))
        self.assertGreater(problems, 3)
        expected = {"all": problems, "errors": 3, "searched": 1, "counter": "1", "nothing": 0, "restored": problems}
        expected |= {"ofKind": 1, "charts": 1, "ground": HOSTILE, "injected": 0, "fetched": 0}
        self.assertEqual(found, expected)

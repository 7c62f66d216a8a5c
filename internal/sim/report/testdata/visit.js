// Uses the report as a reader would, and leaves what it found on the body.
"use strict";

/** @type {string[]} */
const errors = [];
addEventListener("error", (event) => errors.push(event.message));
addEventListener("securitypolicyviolation", (event) => errors.push(`blocked ${event.blockedURI}`));

addEventListener("load", async () => {
  /** @type {(selector: string) => HTMLElement[]} */
  const all = (selector) => [...document.querySelectorAll(selector)];
  /** @type {(link: HTMLElement) => string} */
  const download = (link) => atob(link.href.split(",")[1]);
  /** @type {(action: () => void) => Promise<boolean>} */
  const changesMap = async (action) => {
    const before = map.toDataURL();
    action();
    await new Promise((done) => setTimeout(done, 1100));
    return map.toDataURL() !== before;
  };
  const [map] = all("#map");
  const found = {
    errors,
    heading: all("h1")[0].textContent,
    cells: all("tbody tr").map((row) => [...row.cells].map((cell) => cell.textContent)),
    csv: download(all('a[download$=".csv"]')[0]),
    plots: all(".plots svg").filter((svg) => svg.getBoundingClientRect().height > 200 && svg.querySelector("polyline, rect[fill-opacity]")).length,
    savedPlots: all('a[download$=".svg"]').filter((link) => !new DOMParser().parseFromString(download(link), "image/svg+xml").querySelector("parsererror")).length,
    // A region is filled at an opacity of 0x24.
    shaded: all("#tabs button").map((tab) => {
      tab.click();
      return map.getContext("2d").getImageData(0, 0, map.width, map.height).data.filter((value, i) => i % 4 === 3 && value === 0x24).length;
    }),
    scrubbed: await changesMap(() => {
      const [range] = all("#slider");
      range.value = range.max;
      range.dispatchEvent(new Event("input"));
    }),
    played: await changesMap(() => all("#play")[0].click()),
    paused: !(await changesMap(() => all("#play")[0].click())),
    zoomed: await changesMap(() => all("#closer")[0].click()),
    fetched: performance.getEntriesByType("resource").length,
    overflows: document.documentElement.scrollWidth > innerWidth,
    scripted: "scripted" in document.body.dataset,
  };
  document.body.dataset.visit = JSON.stringify(found);
});

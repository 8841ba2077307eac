// @ts-check
"use strict";

const form = document.querySelector("form");
const query = document.querySelector("input");
const shown = document.querySelector("output");
const toggle = document.getElementById("toggle");

if (form && query && shown && toggle) {
  const chips = [...form.querySelectorAll("button")].filter((button) => button.dataset.state);
  const rows = [.../** @type {NodeListOf<HTMLElement>} */ (document.querySelectorAll(".object"))];
  const names = rows.map((row) =>
    [...row.querySelectorAll(".key, .package")]
      .map((part) => part.textContent)
      .join(" ")
      .toUpperCase(),
  );

  const filter = () => {
    const words = query.value.toUpperCase().split(/\s+/);
    const states = chips
      .filter((chip) => chip.getAttribute("aria-pressed") === "true")
      .map((chip) => chip.dataset.state);
    rows.forEach((row, index) => {
      const hasState = states.length === 0 || states.includes(row.dataset.state);
      row.hidden = !(hasState && words.every((word) => names[index].includes(word)));
    });
    shown.value = `${rows.filter((row) => !row.hidden).length} of ${rows.length}`;
  };

  /** Brings a linked object into sight, whatever the filter was. @param {string} fragment */
  const reveal = (fragment) => {
    const row = document.getElementById(fragment.slice(1));
    if (row?.hidden) {
      query.value = "";
      chips.forEach((chip) => chip.setAttribute("aria-pressed", "false"));
      filter();
    }
    if (row instanceof HTMLDetailsElement) row.open = true;
  };

  form.addEventListener("submit", (event) => event.preventDefault());
  query.addEventListener("input", filter);
  for (const chip of chips) {
    chip.addEventListener("click", () => {
      chip.setAttribute("aria-pressed", String(chip.getAttribute("aria-pressed") !== "true"));
      filter();
    });
  }
  toggle.addEventListener("click", () => {
    const open = toggle.textContent === "Expand all";
    for (const row of rows) if (row instanceof HTMLDetailsElement && !row.hidden) row.open = open;
    toggle.textContent = open ? "Collapse all" : "Expand all";
  });
  document.addEventListener("click", ({ target }) => {
    if (target instanceof HTMLAnchorElement) reveal(target.hash);
  });

  form.hidden = false;
  filter();
  if (location.hash) reveal(location.hash);
}

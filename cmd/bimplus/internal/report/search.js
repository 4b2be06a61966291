"use strict";
// An entry is a person, project, role or finding, and its items are the names
// listed with it. A search hides the entries and items that do not match.
const searchBox = document.getElementById("search");
const queryAll = (selector, within = document) => [...within.querySelectorAll(selector)];
const setVisible = (node, found) => node.classList.toggle("no-match", !found);

// normalize removes case and accents. A text with an umlaut gets a second line, so that "ue" finds "ü".
const normalized = new Map();
function normalize(text) {
  if (!normalized.has(text)) {
    const split = text.toLowerCase().normalize("NFD").replace(/ß/g, "ss");
    const plain = split.replace(/\p{M}/gu, "");
    const spelledOut = split.replace(/\u0308/g, "e").replace(/\p{M}/gu, "");
    normalized.set(text, plain === spelledOut ? plain : plain + "\n" + spelledOut);
  }
  return normalized.get(text);
}

let entries;
function readEntries() {
  const item = (node, context) => ({ node, text: normalize(node.textContent), context: normalize(context), found: true });
  return queryAll(".entry").map(node => {
    const groups = queryAll(".group", node);
    // The context of a name is the role beside it. The context of a cell is the project above it.
    const items = groups.length
      ? groups.flatMap(group => { const role = group.firstChild.textContent; return queryAll("li", group).map(li => item(li, role)); })
      : queryAll("li, [data-project]", node).map(child => item(child, child.dataset.project ?? ""));
    return { node, title: normalize(node.querySelector(".title").textContent), groups, items };
  });
}

// If the page contains the whole query, that is the only term, so that "Haus 12"
// does not find "Haus 3" of person 12. Otherwise each word is a term that must match.
function termsOf(query) {
  const phrase = normalize(query).split("\n")[0];
  const has = text => text.includes(phrase);
  return entries.some(e => has(e.title) || e.items.some(i => has(i.text) || has(i.context))) ? [phrase] : phrase.split(" ");
}

function filter(terms) {
  const projects = entries.filter(e => e.node.matches(".project")).map(e => e.title);
  for (const { node, title, groups, items } of entries) {
    const rest = terms.filter(term => !title.includes(term));
    let found = rest.length === 0 || (node.matches(".everywhere") && projects.some(p => rest.every(term => p.includes(term))));
    for (const item of items) {
      const matches = rest.every(term => item.text.includes(term) || item.context.includes(term));
      if (matches !== item.found) setVisible(item.node, item.found = matches);
      found ||= matches;
    }
    setVisible(node, found);
    groups.forEach(group => setVisible(group, group.querySelector("li:not(.no-match)")));
  }
}

function search() {
  const query = searchBox.value.trim().replace(/\s+/g, " ");
  entries ??= readEntries();
  filter(termsOf(query));
  const shown = within => queryAll(".entry:not(.no-match)", within);
  queryAll("section, .concern").forEach(part => setVisible(part, !query || shown(part).length));
  for (const rest of queryAll(".more")) {
    const left = queryAll(":scope > .entry:not(.no-match), :scope > ul > li:not(.no-match)", rest).length;
    setVisible(rest, left);
    rest.querySelector("summary").textContent = `${left} more`;
    rest.open = Boolean(query) && left <= 12;
  }
  const projects = shown(document.getElementById("projects"));
  projects.forEach(project => { project.open = Boolean(query) && projects.length <= 3; });
  document.body.classList.toggle("searching", Boolean(query));

  const countOf = id => `${queryAll(`#${id} .entry:not(.no-match)`).length} of ${queryAll(`#${id} .entry`).length} ${id}`;
  document.getElementById("status").textContent = !query ? ""
    : shown(document).length ? `“${query}”: ${countOf("people")}, ${countOf("projects")}` : `Nothing matches “${query}”.`;
}

let searchTimer;
searchBox.hidden = false;
searchBox.addEventListener("input", () => {
  clearTimeout(searchTimer);
  searchTimer = setTimeout(() => {
    search();
    scrollTo(0, Math.min(scrollY, document.querySelector("header").offsetHeight));
  }, 120);
});

// A link may lead to something that is collapsed, or that the search hides.
addEventListener("click", event => {
  const target = document.getElementById(event.target.closest("a[href]")?.hash.slice(1));
  if (target?.closest(".no-match")) {
    searchBox.value = "";
    search();
  }
  if (target?.matches("details")) target.open = true;
});

// Older browsers cannot expand a <details> for printing by CSS alone.
addEventListener("beforeprint", () => {
  const closed = queryAll(".more:not([open])");
  closed.forEach(rest => { rest.open = true; });
  addEventListener("afterprint", () => closed.forEach(rest => { rest.open = false; }), { once: true });
});

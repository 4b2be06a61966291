"use strict";
// An entry is a person, project, role or finding, and its items are the names
// listed with it. A search hides the entries and items that do not match.
const box = document.getElementById("search");
const all = (selector, within = document) => [...within.querySelectorAll(selector)];
const mark = (node, found) => node.classList.toggle("miss", !found);

// Case and accents do not count, and "ue" finds "ü".
const folded = new Map();
function fold(text) {
  if (!folded.has(text)) {
    const split = text.toLowerCase().normalize("NFD").replace(/ß/g, "ss");
    const plain = split.replace(/\p{M}/gu, "");
    const spelledOut = split.replace(/\u0308/g, "e").replace(/\p{M}/gu, "");
    folded.set(text, plain === spelledOut ? plain : plain + "\n" + spelledOut);
  }
  return folded.get(text);
}

let entries;
function readEntries() {
  const item = (node, context) => ({ node, text: fold(node.textContent), context: fold(context), found: true });
  return all(".entry").map(node => {
    const groups = all(".group", node);
    // A name belongs to the role beside it, and a cell to the project above it.
    const items = groups.length
      ? groups.flatMap(group => { const role = group.firstChild.textContent; return all("li", group).map(li => item(li, role)); })
      : all("li, [data-project]", node).map(child => item(child, child.dataset.project ?? ""));
    return { node, head: fold(node.querySelector(".head").textContent), groups, items };
  });
}

// The query is a phrase if the page has it, so that "Haus 12" does not find
// "Haus 3" of person 12. Otherwise each of its words must match.
function termsOf(query) {
  const phrase = fold(query).split("\n")[0];
  const has = text => text.includes(phrase);
  return entries.some(e => has(e.head) || e.items.some(i => has(i.text) || has(i.context))) ? [phrase] : phrase.split(" ");
}

function filter(terms) {
  const projects = entries.filter(e => e.node.matches(".project")).map(e => e.head);
  for (const { node, head, groups, items } of entries) {
    const rest = terms.filter(term => !head.includes(term));
    let found = rest.length === 0 || (node.matches(".everywhere") && projects.some(p => rest.every(term => p.includes(term))));
    for (const item of items) {
      const matches = rest.every(term => item.text.includes(term) || item.context.includes(term));
      if (matches !== item.found) mark(item.node, item.found = matches);
      found ||= matches;
    }
    mark(node, found);
    groups.forEach(group => mark(group, group.querySelector("li:not(.miss)")));
  }
}

function search() {
  const query = box.value.trim().replace(/\s+/g, " ");
  entries ??= readEntries();
  filter(termsOf(query));
  const shown = within => all(".entry:not(.miss)", within);
  all("section, .concern").forEach(part => mark(part, !query || shown(part).length));
  for (const rest of all(".fold")) {
    const left = all(":scope > .entry:not(.miss), :scope > ul > li:not(.miss)", rest).length;
    mark(rest, left);
    rest.querySelector("summary").textContent = `${left} more`;
    rest.open = Boolean(query) && left <= 12;
  }
  const projects = shown(document.getElementById("projects"));
  projects.forEach(project => { project.open = Boolean(query) && projects.length <= 3; });
  document.body.classList.toggle("searching", Boolean(query));

  const share = id => `${all(`#${id} .entry:not(.miss)`).length} of ${all(`#${id} .entry`).length} ${id}`;
  document.getElementById("status").textContent = !query ? ""
    : shown(document).length ? `“${query}”: ${share("people")}, ${share("projects")}` : `Nothing matches “${query}”.`;
}

let typing;
box.hidden = false;
box.addEventListener("input", () => {
  clearTimeout(typing);
  typing = setTimeout(() => {
    search();
    scrollTo(0, Math.min(scrollY, document.querySelector("header").offsetHeight));
  }, 120);
});

// A link may lead to something that is folded, or that the search hides.
addEventListener("click", event => {
  const target = document.getElementById(event.target.closest("a[href]")?.hash.slice(1));
  if (target?.closest(".miss")) {
    box.value = "";
    search();
  }
  if (target?.matches("details")) target.open = true;
});

// Older browsers cannot unfold these by CSS alone.
addEventListener("beforeprint", () => {
  const closed = all(".fold:not([open])");
  closed.forEach(rest => { rest.open = true; });
  addEventListener("afterprint", () => closed.forEach(rest => { rest.open = false; }), { once: true });
});

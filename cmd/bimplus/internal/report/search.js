"use strict";
// The page marks three things for the search:
//
//   class="entry"  A person, project, role or finding. One with an id is a subject.
//   data-term      Text by which a subject is found. The attribute's value is a synonym.
//   data-about     An item of an entry, such as one member of a project, with the ids of its subjects.
//
// A search first finds subjects, and then shows the entries and items that are
// about them. So a person's name and their address give the same result.

const searchBox = document.getElementById("search");
const projectsSection = document.getElementById("projects");
const queryAll = (selector, within = document) => [...within.querySelectorAll(selector)];
const setVisible = (node, visible) => node.classList.toggle("no-match", !visible);

// The browser would stall if a one-letter query opened hundreds of projects.
const maxOpenProjects = 25;
const maxOpenItems = 12;

// spellings returns a text without case and accents, and once more with "ue" for "ü".
function spellings(text) {
  const lower = text.trim().replace(/\s+/g, " ").toLowerCase().normalize("NFD").replace(/ß/g, "ss");
  return [...new Set([lower, lower.replace(/\u0308/g, "e")].map(s => s.replace(/\p{M}/gu, "")))];
}

let entries, subjects, projects;
function readPage() {
  const textsOf = (selector, node) => queryAll(selector, node).flatMap(part => spellings(part.textContent));
  entries = queryAll(".entry").map(node => {
    const id = node.id || node.dataset.subject;
    const items = queryAll("[data-about]", node).map(item => ({ node: item, about: [id, ...item.dataset.about.split(" ")], visible: true }));
    return { node, id, items, groups: queryAll(".group:has([data-about])", node), wasOpen: node.open };
  });
  subjects = queryAll(".entry[id]").map(node => ({
    id: node.id,
    terms: [...textsOf("[data-term]", node), ...queryAll("[data-term]", node).flatMap(part => spellings(part.dataset.term))],
    // An address that two accounts share is followed by the account's id.
    addresses: queryAll("[data-address]", node).flatMap(part => spellings(part.dataset.address.split(" ")[0])),
    names: textsOf("[data-name]", node),
  }));
  projects = entries.filter(entry => entry.node.matches(".project"));
}

const idsOf = test => new Set(subjects.filter(test).map(subject => subject.id));
const withTerm = (text, test) => {
  const wanted = spellings(text);
  return idsOf(subject => subject.terms.some(term => wanted.some(w => test(term, w))));
};
const withAddress = addresses => idsOf(subject => subject.addresses.some(address => addresses.includes(address)));

const isWordCharacter = c => /[\p{L}\p{N}]/u.test(c ?? "");

// startsWord reports whether text is in term, at the start of a word. A number must
// also end there, so that "Phase 1" does not find "Phase 12".
function startsWord(term, text, wholeWord = /\d$/.test(text)) {
  for (let at = term.indexOf(text); at >= 0; at = term.indexOf(text, at + 1)) {
    if (!isWordCharacter(term[at - 1]) && !(wholeWord && isWordCharacter(term[at + text.length]))) return true;
  }
  return false;
}

// hasWord is stricter with a very short word, so that the "no" of "no admin" does not find "Nord".
const hasWord = (term, word) => (word.length <= 2 ? startsWord(term, word, true) : startsWord(term, word));

// findSubjects returns sets of ids. To match, something must be about a subject from each set.
function findSubjects(query) {
  // Addresses pasted from an email, as in "Name <name@example.com>; …".
  const pasted = [...query.matchAll(/<([^<>\s]+@[^<>\s]+)>/g)].flatMap(match => spellings(match[1]));
  if (pasted.length) return [withAddress(pasted)];

  // A whole address or name means that person, and nobody whose name only contains it.
  const wanted = spellings(query), oneWord = !query.includes(" ");
  const people = subjects.filter(subject => (oneWord ? subject.addresses : subject.names).some(text => wanted.includes(text)));
  if (people.length) {
    return [new Set([...withAddress(people.flatMap(person => person.addresses)), ...withTerm(query, (term, text) => term === text)])];
  }

  // One word may be anywhere, so that "haus" finds "Rathaus". Several are tried as a
  // phrase first, so that "Phase 12" does not find "Phase 3" of a person numbered 12.
  const byPhrase = withTerm(query, oneWord ? (term, text) => term.includes(text) : startsWord);
  const words = query.split(/[\s,;"]+/).filter(word => word && spellings(word)[0]);
  return byPhrase.size || !words.length ? [byPhrase] : words.map(word => withTerm(word, hasWord));
}

function filterEntries(matches) {
  for (const entry of entries) {
    for (const item of entry.items) {
      const visible = matches(item.about);
      if (visible !== item.visible) setVisible(item.node, item.visible = visible);
    }
    entry.groups.forEach(group => setVisible(group, group.querySelector("[data-about]:not(.no-match)")));
  }
  // The projects list everyone's access, so they also tell which team admins and roles belong to the result.
  const mentioned = new Set(projects.flatMap(project => project.items.filter(item => item.visible).flatMap(item => item.about)));
  for (const { node, id, items } of entries) {
    setVisible(node, matches([id]) || items.some(item => item.visible) || (node.matches("tr") && mentioned.has(id)));
  }
}

// arrangeProjects moves the projects that match by themselves to the top of the page, and opens those that are left.
function arrangeProjects(query, matches) {
  const exact = query ? withTerm(query, (term, text) => term === text) : new Set();
  const rank = ({ id }) => (exact.has(id) ? 2 : query && matches([id]) ? 1 : 0);
  const sorted = projects.toSorted((a, b) => rank(b) - rank(a));
  document.getElementById("project-list").append(...sorted.map(project => project.node));
  if (sorted.length && rank(sorted[0])) document.querySelector("main").prepend(projectsSection);
  else document.getElementById("roles").before(projectsSection);
  sorted.filter(project => !project.node.matches(".no-match")).forEach((project, i) => {
    project.node.open = query ? i < maxOpenProjects : project.wasOpen;
  });
}

function search() {
  const query = searchBox.value.trim().replace(/\s+/g, " ");
  if (!entries) readPage();
  const sets = query ? findSubjects(query) : [];
  const matches = ids => sets.every(set => ids.some(id => set.has(id)));
  filterEntries(matches);
  arrangeProjects(query, matches);

  const countVisible = within => queryAll(".entry:not(.no-match)", within).length;
  queryAll("section, .concern").forEach(part => setVisible(part, !query || countVisible(part)));
  for (const more of queryAll(".more")) {
    const left = queryAll(":scope > .entry:not(.no-match), :scope > ul > li:not(.no-match)", more).length;
    setVisible(more, left);
    more.querySelector("summary").textContent = `and ${left} more`;
    more.open = Boolean(query) && left <= maxOpenItems;
  }
  document.body.classList.toggle("searching", Boolean(query));

  const share = id => `${countVisible(document.getElementById(id))} of ${queryAll(`#${id} .entry`).length} ${id}`;
  document.getElementById("status").textContent = !query ? ""
    : countVisible(document) ? `“${query}”: ${share("people")}, ${share("projects")}` : `Nothing matches “${query}”.`;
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
  const link = event.target.closest("a[href]");
  const target = link && document.getElementById(link.hash.slice(1));
  if (!target) return;
  if (target.closest(".no-match")) {
    searchBox.value = "";
    search();
  }
  const details = target.closest("details");
  if (details) details.open = true;
});

// Older browsers cannot expand a <details> for printing by CSS alone.
addEventListener("beforeprint", () => {
  const closed = queryAll("details:not([open])");
  closed.forEach(details => { details.open = true; });
  addEventListener("afterprint", () => closed.forEach(details => { details.open = false; }), { once: true });
});

// Ranks ENTRIES, the sections, terms and functions that search_index.py lists. An entry must have
// every word of the query. The section to which the glossary sends a term comes first. The others
// go by whether their title or a definition has the words, and then by how often their text does.
(() => {
  const BONUS = { lesson: 40, object: 30, term: 14, title: 8, defined: 7, phrase: 2, page: 1.5 };
  const WEIGHTS = [ // the first that fits an entry's address; a lesson has 1
    [/#(exercises|what-to-remember|a-note-on|notes-on)|coursework\/(set|exam)/, 0.4],
    [/replication\.html|findings\/|book\/(api|performance|references|notation)/, 0.55],
    [/^book\/|practice\/report|introduction\//, 0.75],
  ];
  const USUAL_WORDS = 300, MOST_RESULTS = 50, EXCERPT = 240;

  const stemmer = new Stemmer(), stems = new Map();
  const stem = (word) => stems.get(word) ?? stems.set(word, stemmer.stemWord(word)).get(word);
  const plain = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
  const wordsOf = (text) =>
    (plain(text).replace(/['’]s\b/g, "").replace(/(?<=\p{L}{3})iz(?=[aei])/gu, "is")
      .match(/[\p{L}\p{N}_]+/gu) ?? []).filter((word) => !stopwords.includes(word)).map(stem);
  const phraseOf = (text) => ` ${wordsOf(text).join(" ")} `;

  // "ht.fit_gpd", "fit_gpd()" and "GPDFit.quantile" all name an object.
  const namesObject = (entry, query) => {
    const name = query.toLowerCase().replace(/^(ht|heavytail_lib)\.|\(.*$/g, "");
    return Boolean(entry.object) && entry.object.toLowerCase().endsWith(`.${name}`);
  };

  // A term also goes by a name that its definition gives: in italics, or before a colon.
  const namesTerm = (entry, phrase) =>
    [entry.title, entry.title.replace(/ (estimator|law|statistic)$/, ""), ...entry.defines,
      entry.text.match(/^([^:.]*):/)?.[1] ?? ""].some((name) => phraseOf(name) === phrase);

  function lessonOf(term) {
    const [file, id] = term.lesson.split("#");
    const sections = ENTRIES.filter((entry) => entry.holds && entry.url.startsWith(`${file}#`));
    return sections.find((each) => each.url === term.lesson || each.holds.includes(id)) ?? sections[0];
  }

  function search(query) {
    const words = wordsOf(query.replace(/^(ht|heavytail_lib)\./, "")), phrase = ` ${words.join(" ")} `;
    const isCode = /[_(]|\w\.\w|[a-z][A-Z]\w*[a-z]{2}|[A-Z]{2}[a-z]{2}/.test(query);
    const flag = query.match(/^--[\w-]+$/)?.[0];
    if (!words.length) return [];
    const found = ENTRIES.map((entry) => {
      const [title, page, text] = [entry.title, entry.page, entry.text].map(phraseOf);
      const counts = words.map((word) => (title + text).split(` ${word} `).length - 1);
      return { entry, title, page, text, counts };
    });
    const rarity = words.map((_, i) => Math.log(found.length / (1 + found.filter((f) => f.counts[i]).length)));
    const terms = ENTRIES.filter((entry) => entry.lesson && namesTerm(entry, phrase));
    const exact = terms.filter((term) => phraseOf(term.title) === phrase);
    const meant = flag || isCode ? [] : exact.length ? exact : terms, lessons = meant.map(lessonOf);

    function score({ entry, title, page, text, counts }) {
      let bonus = lessons.includes(entry) ? BONUS.lesson : meant.includes(entry) ? BONUS.term : 0;
      if (namesObject(entry, query)) bonus += (isCode ? BONUS.object : BONUS.title) / entry.title.split(".").length;
      if (flag) return entry.text.split(new RegExp(`${flag}(?![\\w-])`)).length - 1;
      if (!words.every((word, i) => counts[i] || page.includes(` ${word} `))) return bonus;
      const length = 0.5 + text.split(" ").length / USUAL_WORDS;
      let points = counts.reduce((sum, n, i) => sum + (rarity[i] * n) / (n + length), 0) / words.length;
      if (words.every((word) => title.includes(` ${word} `))) {
        points += BONUS.title * (0.5 + (0.5 * phrase.length) / title.length);
      }
      if (!entry.lesson && entry.defines?.some((name) => phraseOf(name).includes(phrase))) points += BONUS.defined;
      if (text.includes(phrase)) points += BONUS.phrase;
      if (page.includes(phrase)) points += BONUS.page;
      return bonus + points * (WEIGHTS.find(([pattern]) => pattern.test(entry.url))?.[1] ?? 1);
    }
    const scored = found.map((each) => [score(each), each.entry]).filter(([points]) => points > 0);
    return scored.sort((a, b) => b[0] - a[0]).map(([, entry]) => entry);
  }

  const element = (tag, className, ...content) => {
    const made = Object.assign(document.createElement(tag), { className });
    made.append(...content);
    return made;
  };

  // The text around the place with the most words of the query, with those words marked.
  function excerpt(entry, query) {
    const words = wordsOf(query), parts = entry.text.split(" ");
    const hits = parts.map((part) => wordsOf(part).some((word) => words.includes(word)));
    const runs = hits.map((hit, i) => hit && hits.slice(i, i + words.length).filter(Boolean).length);
    const start = entry.holds ? Math.max(runs.indexOf(Math.max(...runs)) - 10, 0) : 0;
    const line = element("p", "context", start ? "… " : "");
    for (let i = start; i < parts.length; i++) {
      if (line.textContent.length > EXCERPT) return line.append("…"), line;
      line.append(hits[i] ? element("span", "highlighted", parts[i]) : parts[i], " ");
    }
    return line;
  }

  document.addEventListener("DOMContentLoaded", () => {
    const query = (new URLSearchParams(location.search).get("q") ?? "").trim();
    if (!query) return;
    document.querySelectorAll("input[name=q]").forEach((box) => (box.value = query));
    const results = search(query), list = element("ul", "search");
    for (const entry of results.slice(0, MOST_RESULTS)) {
      const link = Object.assign(element("a", "", entry.title), { href: entry.url });
      const page = entry.page === entry.title ? "" : element("span", "ht-links", ` · ${entry.page}`);
      list.append(element("li", "", link, page, excerpt(entry, query)));
    }
    const more = results.length > MOST_RESULTS ? `. The first ${MOST_RESULTS} follow` : "";
    const summary = results.length
      ? `${results.length} ${results.length > 1 ? "results" : "result"} for “${query}”${more}.`
      : `No section has all the words of “${query}”. Try fewer words, or check their spelling.`;
    document.getElementById("search-results").append(element("p", "search-summary", summary), list);
  });
})();

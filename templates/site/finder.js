// Searching a static site. The rules are those of xrefgen/filing/ways.py and store/searching.py,
// and the tables are made by output/site/finder.py.
(() => {
  "use strict";
  const BUDGET = 440_000; // bytes of tables that one search may read
  const HEAVY = 40; // shards, past which the words that start so are not gathered
  const [SAME_TEXT, SAME_FORM, SHORT_FORM, STARTS, STARTS_IN_A_WORD, WHOLE_WORDS, WORD_START] = [0, 1, 2, 3, 4, 5, 6];
  const [OWN, VARIANT, , NAMED_IN_A_NOTE, HIDDEN] = [0, 1, 2, 3, 4];
  const LETTERS = " 0123456789abcdefghijklmnopqrstuvwxyz";
  const LAST = "\u{10ffff}";
  const root = new URL(".", document.currentScript.src).href;
  const loading = new Map();
  const waiting = new Map();
  let rules, tables, patterns;

  window.xrefgenShard = (name, size, rows) => waiting.get(name)?.({ size, rows });

  function load(name) {
    if (!loading.has(name)) {
      loading.set(name, new Promise((resolve, reject) => {
        const script = document.createElement("script");
        waiting.set(name, resolve);
        script.src = `${root}search/${name}.js`;
        script.onerror = () => { loading.delete(name); reject(new Error(name)); };
        document.head.append(script);
      }));
    }
    return loading.get(name);
  }

  async function ready() {
    [rules, tables] = (await load("tables")).rows;
    const { unspaced } = rules;
    patterns ??= {
      unspaced: new RegExp(`^[${unspaced}]`, "u"),
      word: new RegExp(`[${unspaced}]+|[^ ${unspaced}]+`, "gu"),
      gap: new RegExp(`(?<=[${unspaced}]) (?=[${unspaced}])`, "gu"),
      qualifier: new RegExp(rules.qualifier, "g"),
      dates: new RegExp(rules.dates, "g"),
      inverted: new RegExp(`^${rules.inverted}$`),
    };
  }

  // Forms and ranks

  const folded = (text) => Array.from(
    text.normalize("NFKD").toLowerCase().replace(/[\p{M}\p{Cf}]/gu, ""), (each) => rules.letters[each] ?? each,
  ).join("").replace(/[^\p{L}\p{N}]+/gu, " ");
  const split = (text) => text.match(patterns.word) ?? [];
  const formOf = (text) => split(folded(text).replace(patterns.gap, "")).join(" ");
  const isUnspaced = (word) => patterns.unspaced.test(word);
  const lengthOf = (form) => Math.min([...form].length, rules.limits[3]);
  const hex = (number) => number.toString(16).padStart(8, "0");

  function crc(text) {
    let sum = -1;
    for (const byte of new TextEncoder().encode(text)) {
      sum ^= byte;
      for (let bit = 0; bit < 8; bit++) sum = (sum >>> 1) ^ (sum & 1 ? 0xedb88320 : 0);
    }
    return ~sum >>> 0;
  }

  function initials(form) {
    const [first = " ", second = " "] = form;
    const code = (each) => (LETTERS.includes(each) ? LETTERS.indexOf(each) : LETTERS.length + (each.codePointAt(0) % 26));
    return (code(first) << 18) | (code(second) << 12);
  }

  function compare(a, b) { // by code point, as the tables are sorted
    let at = 0;
    while (at < a.length && a[at] === b[at]) at++;
    return (a.codePointAt(at) ?? -1) - (b.codePointAt(at) ?? -1);
  }

  function shortForms(text) {
    const texts = [text, text.replace(patterns.qualifier, "")];
    texts.push(...texts.map((each) => each.replace(patterns.dates, "")));
    texts.push(...texts.map((each) => each.replace(patterns.inverted, "$2 $1 $3")));
    return texts.filter((each) => each !== text).map(formOf);
  }

  function parse(text) {
    const words = split(folded(text));
    const start = words.length && !isUnspaced(words.at(-1)) ? words.at(-1) : "";
    return { text: text.trim().replaceAll("—", "--"), form: formOf(text), words, start };
  }

  function rankOf({ text: typed, form: asked, words: wanted, start }, text) {
    const form = formOf(text);
    if (typed === text.replaceAll("\x1f", "--")) return SAME_TEXT;
    if (form === asked) return form ? SAME_FORM : null;
    const words = [...split(form), ...split(formOf(text.replace(/['’]/g, " "))).filter((word) => word.length > 1)];
    const missing = wanted.filter((word) => !(isUnspaced(word) ? form : words).includes(word));
    if (missing.length && (missing.length > 1 || missing[0] !== start || !words.some((word) => word.startsWith(start)))) return null;
    if (!missing.length && shortForms(text).includes(asked)) return SHORT_FORM;
    if (form.startsWith(asked)) return form[asked.length] === " " || !start ? STARTS : STARTS_IN_A_WORD;
    return missing.length ? WORD_START : WHOLE_WORDS;
  }

  function isOneSlip(a, b) {
    let at = 0;
    while (at < a.length && a[at] === b[at]) at++;
    const rest = (word, skipped) => word.slice(at + skipped).join("");
    const swapped = a[at] === b[at + 1] && a[at + 1] === b[at] && rest(a, 2) === rest(b, 2);
    return rest(a, 0) !== rest(b, 0) && (swapped || [[1, 1], [1, 0], [0, 1]].some(([x, y]) => rest(a, x) === rest(b, y)));
  }

  function marked(query, text) {
    const characters = [...text];
    const pieces = characters.map(folded);
    const places = pieces.flatMap((piece, at) => Array(piece.length).fill(at));
    const whole = pieces.join("");
    const is = (kind, at) => kind.test(characters[at] ?? "");
    const roles = characters.map(() => "text");
    for (const word of query.words) {
      for (let at = whole.indexOf(word); at >= 0; at = whole.indexOf(word, at + word.length)) {
        const start = places[at];
        let end = places[at + word.length - 1] + 1;
        while (is(/\p{M}/u, end)) end++;
        const [begins, ends] = [start - 1, end].map((side) => !is(/[\p{L}\p{N}]/u, side));
        if (isUnspaced(word) || (begins && (ends || word === query.start))) roles.fill("mark", start, end);
      }
    }
    const spans = [];
    roles.forEach((role, at) => {
      if (role !== roles[at - 1]) spans.push([role, ""]);
      spans.at(-1)[1] += shown(characters[at]);
    });
    return spans;
  }

  const shown = (text) => text.replaceAll("\x1f", () => rules.subdivision);

  // Reading the tables, within a budget

  class Spent extends Error {}

  function reader(budget) {
    const read = new Set();
    const from = (rows, key) => rows.filter(([last]) => compare(last, key) >= 0);
    const self = { spent: 0, unfinished: false };

    async function rowsOf(name) {
      if (!read.has(name) && self.spent > budget) throw new Spent();
      const { size, rows } = await load(name);
      if (!read.has(name)) self.spent += size;
      read.add(name);
      return rows;
    }

    // The first row from this key on.
    self.ceiling = async (table, key) => {
      let [row] = from(tables[table], key);
      for (let level = 0; row && level < 2; level++) [row] = from(await rowsOf(row[1]), key);
      return row ?? [LAST];
    };

    self.get = async (table, key) => {
      const [found, value] = await self.ceiling(table, key);
      return found === key ? value : null;
    };

    // The names of the shards with terms that start so, or of enough to be too many.
    self.shards = async (start) => {
      const names = [];
      for (const [, directory] of from(tables.terms, start)) {
        for (const [last, name] of from(await rowsOf(directory), start)) {
          if (names.push(name) > HEAVY || !last.startsWith(start)) return names;
        }
      }
      return names;
    };

    self.gather = async (start) => {
      const names = await self.shards(start);
      if (names.length > HEAVY) return null;
      const rows = [];
      for (const name of names) rows.push(...(await rowsOf(name)).filter(([key]) => key.startsWith(start)));
      return rows.flatMap(([, run]) => numbersIn(run)).sort((a, b) => a - b);
    };
    return self;
  }

  function numbersIn(run) {
    const bytes = Array.from(atob(run), (each) => each.charCodeAt(0));
    const numbers = [];
    for (let at = 0, length = 0; at < bytes.length; at += 3) {
      if (bytes[at] === 255) length = bytes[at + 2];
      else numbers.push(length * 2 ** 24 + (bytes[at] << 16) + (bytes[at + 1] << 8) + bytes[at + 2]);
    }
    return numbers;
  }

  // A set of numbers is a function from any number to the next that is in it.

  const listed = (numbers) => {
    let at = 0;
    return (least) => {
      while (numbers[at] < least) at++;
      return numbers[at] ?? Infinity;
    };
  };

  function withTerm(read, term) {
    let run = listed([]);
    return async (least) => {
      if (run(least) === Infinity) {
        const [key, value] = await read.ceiling("terms", `${term} ${hex(least)}`);
        if (key.startsWith(`${term} `)) run = listed(numbersIn(value));
      }
      return run(least);
    };
  }

  // The ways that may start so. Where very many do, this is quicker than their terms.
  const withInitials = (read, start) => async (least) => {
    const [low, size] = [initials(start), [...start].length > 1 ? 2 ** 12 : 2 ** 18];
    for (let length = Math.floor(least / 2 ** 24); length <= rules.limits[3]; length++) {
      const first = length * 2 ** 24 + low;
      if (least >= first + size) continue;
      const [key] = await read.ceiling("ways", hex(Math.max(least, first)));
      if (key === LAST) break;
      if (parseInt(key, 16) < first + size) return parseInt(key, 16);
    }
    return Infinity;
  };

  async function* common(sets, least) {
    for (let at = 0; least < Infinity;) {
      const next = at < sets.length ? await sets[at](least) : least + 1;
      if (at === sets.length) yield least;
      // The rarest is asked first, so that the commoner are read only where they matter.
      at = next === least ? at + 1 : 0;
      least = next;
    }
  }

  // Searching

  async function waysAt(read, query, number) {
    return ((await read.get("ways", hex(number))) ?? []).map(([text, role, kind, established, titles, address, targets]) => (
      { text, role, kind, established, titles, address, targets, form: formOf(text), rank: rankOf(query, text) }
    ));
  }

  function inOrder(ways, isWanted) {
    // A heading in a note that has an entry of its own is found by that.
    const entered = new Set(ways.filter((way) => way.role <= VARIANT).map((way) => way.form));
    return ways
      .filter((way) => way.rank !== null && isWanted(way.rank) && !(way.role === NAMED_IN_A_NOTE && entered.has(way.form)))
      .sort((a, b) => a.rank - b.rank || lengthOf(a.form) - lengthOf(b.form) || b.titles - a.titles
        || compare(filedUnder(a), filedUnder(b)) || compare(a.text, b.text));
  }

  const filedUnder = (way) => (way.role > VARIANT ? formOf(way.targets[0][0]) : way.form).replace(/\d+/g, (digits) => digits.padStart(12, "0"));

  // Numbers come shortest first, so only those of one length need be read to sort them.
  async function* ofRank(read, query, rank, sets) {
    let [group, last] = [[], 0];
    const least = (lengthOf([...new Set(query.words)].join("")) - 1) * 2 ** 24;
    try {
      for await (const number of common(sets, Math.max(least, 0))) {
        const step = group.length > 12 && !rules.byUse ? 2 ** 12 : 2 ** 24;
        if (Math.floor(number / step) !== Math.floor(last / step)) yield* inOrder(group.splice(0), (each) => each === rank);
        group.push(...(await waysAt(read, query, (last = number))));
      }
    } catch (error) {
      if (!(error instanceof Spent)) throw error;
      read.unfinished = true;
    }
    yield* inOrder(group, (each) => each === rank);
  }

  async function* ranked(read, query) {
    const { form, words, start } = query;
    const own = lengthOf(form) * 2 ** 24 + initials(form) + (crc(form) & 0xfff);
    yield* inOrder(await waysAt(read, query, own), (rank) => rank <= SAME_FORM);
    if (!words.length) return;
    const pairs = (word) => [...word].map((each, at, all) => each + (all[at + 1] ?? "")).slice(0, Math.max([...word].length - 1, 1));
    const whole = (start ? words.slice(0, -1) : words).flatMap((word) => (isUnspaced(word) ? pairs(word) : [word]));
    const first = `^${isUnspaced(form) ? [...form][0] : words[0]}`;

    // `begun` is the start of a term. One that very many have is checked in the ways themselves.
    async function* pass(rank, terms, begun) {
      const sets = [];
      for (const term of new Set(terms)) sets.push([(await read.shards(`${term} `)).length, withTerm(read, term)]);
      sets.sort(([a], [b]) => a - b);
      const chosen = sets.map(([, set]) => set);
      let gathered;
      if (begun) {
        chosen.push(async (least) => {
          gathered ??= await read.gather(begun).then((found) => (found ? listed(found) : terms.length ? (any) => any : withInitials(read, start)));
          return gathered(least);
        });
      }
      yield* ofRank(read, query, rank, chosen);
    }

    const last = start ? [start] : [];
    yield* pass(SHORT_FORM, [`=${(crc(form) & 0x3ffff).toString(16)}`]);
    yield* pass(STARTS, [first, ...whole.slice(isUnspaced(form) ? 0 : 1), ...(whole.length ? last : [])]);
    if (start) yield* whole.length ? pass(STARTS_IN_A_WORD, [first, ...whole], start) : pass(STARTS_IN_A_WORD, [], first);
    yield* pass(WHOLE_WORDS, [...whole, ...last]);
    if (start) yield* pass(WORD_START, whole, start);
  }

  // Variants that lead to one heading count once, and not at all beside the heading itself.
  async function hits(read, query, limit) {
    const [found, reached, seen] = [[], new Set(), new Set()];
    try {
      for await (let way of ranked(read, query)) {
        const leads = way.role === OWN ? [] : way.targets.map(([text, address]) => address || text);
        if (seen.has(way.address) || (leads.length && leads.every((each) => reached.has(each)))) continue;
        const [text, address] = way.targets[0] ?? [];
        if (way.role === HIDDEN || (way.role === VARIANT && leads.length === 1 && address && rankOf(query, text) === way.rank)) {
          way = { ...way, text, address, role: OWN, established: 1, targets: [], form: formOf(text) };
        }
        if (way.address) seen.add(way.address);
        for (const each of leads.length ? leads : [way.address]) reached.add(each);
        if (found.push(way) === limit) break;
      }
    } catch (error) {
      if (!(error instanceof Spent)) throw error;
      read.unfinished = true;
    }
    return found;
  }

  async function* corrections(read, { words, start }) {
    const places = [...words.keys()].filter((at) => !isUnspaced(words[at]));
    const unknown = [];
    for (const at of places) {
      const begun = start && at === words.length - 1 ? start : `${words[at]} `;
      if (!(await read.ceiling("terms", begun))[0].startsWith(begun)) unknown.push(at);
    }
    for (const at of unknown.length > 1 ? [] : unknown.length ? unknown : places) {
      const letters = [...words[at]];
      const begun = letters.slice(0, 2).join("");
      for (const more of letters.length < rules.limits[2] ? [] : [-1, 0, 1]) {
        const rests = await read.get("near", begun + String(letters.length + more).padStart(4, "0"));
        for (const rest of rests?.split(" ") ?? []) {
          if (isOneSlip(letters.slice(2), [...rest])) yield parse(words.map((word, n) => (n === at ? begun + rest : word)).join(" "));
        }
      }
    }
  }

  async function bestCorrection(read, query, budget) {
    const tried = [];
    try {
      for await (const each of corrections(read, query)) {
        for (const way of await hits(read, each, 1)) tried.push({ ...way, role: OWN, titles: 0, query: each });
        if (tried.length && read.spent > budget / 2) break;
      }
    } catch (error) {
      if (!(error instanceof Spent)) throw error;
    }
    return inOrder(tried, () => true)[0]?.query;
  }

  async function find(text, limit, budgets = 1) {
    await ready();
    let query = parse(text);
    if ([...text].length > rules.limits[0] || query.words.length > rules.limits[1]) throw new RangeError();
    const read = reader(BUDGET * budgets);
    let found = await hits(read, query, limit);
    const corrected = !found.length && !read.unfinished && (await bestCorrection(read, query, BUDGET * budgets));
    if (corrected) found = await hits(read, (query = corrected), limit);
    const results = found.map(({ text, role, kind, established, address, targets }) => ({
      way: marked(query, text),
      kind: rules.kinds[kind],
      established: Boolean(established),
      link: address || targets[0][1],
      phrase: rules.phrases[role],
      leads_to: targets.map(([heading, link]) => ["heading", shown(heading), link]),
    }));
    return { results, corrected: corrected ? query.text : "", unfinished: read.unfinished };
  }

  // The page to browse on which a heading would stand.
  async function pageFor(text) {
    const read = reader(BUDGET);
    const [, page] = await read.ceiling("places", formOf(text));
    return page ?? (tables.places.length && read.get("places", tables.places.at(-1)[0]));
  }

  window.xrefgenFinder = { find, pageFor, formOf: (text) => ready().then(() => formOf(text)) };
})();

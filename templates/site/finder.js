// Searches a static site, for search.js.
//
// The rules are those of xrefgen/search/ranking.py and xrefgen/store/read/heading_search.py. The
// tables are described in xrefgen/output/site/search_files.py. An "access point" is any text by
// which an entry can be found: its heading, or another that leads to it. The files in finder/ are
// included below, and share this one's names.
(() => {
  "use strict";
  // Of tables, for one search. The rest of 500 kB is for the page, its scripts and the last shard.
  const BYTE_BUDGET = 370_000;
  const MAX_HELD_BACK = 30; // matches that wait for those that are spelt as typed
  const MAX_PREFIX_SHARDS = 40; // a prefix whose words fill more shards is not gathered
  const MAX_SORTED_TOGETHER = 12; // access points, past which two letters are sorted at a time
  const MAX_SCATTERED_TOGETHER = 20; // hits that go in filing order, if each costs a shard
  const MAX_READ_AHEAD = 12; // access points that are loaded at once, since each may cost a round trip
  const USUAL_SHARD_BYTES = 4000;
  const TYPO_PREFIX_LETTERS = 2; // a typo is corrected only after these
  const SUBDIVISION = "\x1f"; // stands before each subdivision of a heading

  // How well an access point matches, best first.
  const Rank = { SAME_TEXT: 0, SAME_FORM: 1, SHORT_FORM: 2, STARTS: 3, STARTS_IN_A_WORD: 4, WHOLE_WORDS: 5, WORD_START: 6, NEAR: 7 };
  // What an access point is to its entry, as in xrefgen/views/search_page.py.
  const Role = { OWN: 0, VARIANT: 1, OTHER_FORM: 2, NAMED_IN_A_NOTE: 3, HIDDEN: 4 };

  // ---- Loading the data files

  const siteRoot = new URL(".", document.currentScript.src).href;
  const shardPromises = new Map();
  const shardResolvers = new Map();
  let rules; // what tables.js says of the language and the limits
  let patterns; // the rules' regular expressions
  let directories; // the top level of each table

  // Receives a data file's content. Each file is a script that calls this.
  window.xrefgenShard = (name, size, content) => {
    shardResolvers.get(name)?.({ size, content });
    shardPromises.set(name, Promise.resolve({ size, content })); // one file may bring others
  };

  // Loads a data file, once, and resolves to its size and content.
  function loadShard(name) {
    if (!shardPromises.has(name)) {
      const promise = new Promise((resolve, reject) => {
        shardResolvers.set(name, resolve);
        const script = document.createElement("script");
        script.src = `${siteRoot}search/${name}.js`;
        script.onload = script.onerror = () => { // a file that is cut short loads, and brings nothing
          if (shardPromises.get(name) !== promise) return;
          shardPromises.delete(name); // so that the next search tries again
          reject(new Error(name));
        };
        document.head.append(script);
      });
      shardPromises.set(name, promise);
    }
    return shardPromises.get(name);
  }

  // Loads the rules and the tables' directories, unless they are loaded.
  async function loadRules() {
    if (rules) return;
    const { size, content: [storedRules, tables] } = await loadShard("tables");
    const [maxCharacters, maxWords, shortestTypoWord, longestRanked] = storedRules.limits;
    const { byUse, unspaced, qualifier, dates, inverted } = storedRules;
    patterns = {
      unspaced: new RegExp(`^[${unspaced}]`, "u"),
      word: new RegExp(`[${unspaced}]+|[^ ${unspaced}]+`, "gu"),
      gap: new RegExp(`(?<=[${unspaced}]) (?=[${unspaced}])`, "gu"),
      qualifier: new RegExp(qualifier, "g"),
      dates: new RegExp(dates, "g"),
      inverted: new RegExp(`^${inverted}$`),
    };
    directories = {
      accessPoints: tables.ways.map(unpackRow),
      terms: tables.terms.map(unpackRow),
      nearWords: tables.near.map(unpackRow),
      browsePages: tables.places.map(unpackRow),
      recordNumbers: tables.numbers.map(unpackRow),
    };
    rules = {
      ...storedRules, maxCharacters, maxWords, shortestTypoWord, longestRanked,
      bytes: size,
      smallWords: new Set(storedRules.smallWords),
      hasCatalogueUsage: byUse,
      organisations: new Map(Object.entries(storedRules.organisations)),
    };
  }

  // Names the fields of a table's row. Above the lowest level, they are a shard's last key and name.
  function unpackRow([key, value]) {
    return { key, value };
  }

  // Names the fields of an access point. A variant has no address if it links to its one target.
  function unpackAccessPoint([text, role, kind, established, titles, address, targets, description = "", vocabularies = []]) {
    return {
      text, role, kind, titles, address, description, vocabularies,
      established: Boolean(established),
      targets: targets.map(unpackTarget),
    };
  }

  // Names the fields of a heading that is referred to. `suffix` tells it from others like it.
  function unpackTarget([text, address, kind = null, suffix = ""]) {
    return { text, address, kind, suffix };
  }

  // ---- Access point numbers, as laid out in xrefgen/output/site/search_encoding.py
  //
  // They are multiplied, not shifted, because JavaScript's shifts overflow at 31 bits.

  const SECOND_LETTER_UNIT = 2 ** 12; // below this is a hash
  const FIRST_LETTER_UNIT = 2 ** 18;
  const LENGTH_UNIT = 2 ** 24;
  const CODED_LETTERS = " 0123456789abcdefghijklmnopqrstuvwxyz";
  const SHARED_LETTER_CODES = 26; // for all other letters
  const RUN_ITEM_BYTES = 3;
  const LENGTH_MARKER = 0xff;
  const SHORT_FORM_HASHES = 2 ** 18;
  const SHORT_FORM_MARK = "="; // before the term for a short form
  const FIRST_WORD_MARK = "^"; // before the term for a heading's first word

  // Returns the CRC-32 of a text's UTF-8, as zlib computes it.
  function crc32(text) {
    let sum = -1;
    for (const byte of new TextEncoder().encode(text)) {
      sum ^= byte;
      for (let bit = 0; bit < 8; bit++) sum = (sum >>> 1) ^ (sum & 1 ? 0xedb88320 : 0);
    }
    return ~sum >>> 0;
  }

  // Returns a letter's code in an access point's number.
  function letterCode(letter) {
    if (CODED_LETTERS.includes(letter)) return CODED_LETTERS.indexOf(letter);
    return CODED_LETTERS.length + (letter.codePointAt(0) % SHARED_LETTER_CODES);
  }

  // Returns the part of a number that a search key's first two letters make.
  function initialsPart(searchKey) {
    const [first = " ", second = " "] = searchKey;
    return letterCode(first) * FIRST_LETTER_UNIT + letterCode(second) * SECOND_LETTER_UNIT;
  }

  // Returns the number of the access points that have this search key.
  function accessPointNumber(searchKey) {
    return rankedLength(searchKey) * LENGTH_UNIT + initialsPart(searchKey) + (crc32(searchKey) % SECOND_LETTER_UNIT);
  }

  // Returns a number as the text by which the tables sort it.
  function numberKey(number) {
    return number.toString(16).padStart(8, "0");
  }

  // Returns the one term that stands for the whole of a short form.
  function shortFormTerm(searchKey) {
    return SHORT_FORM_MARK + (crc32(searchKey) % SHORT_FORM_HASHES).toString(16);
  }

  // Decodes a run of numbers. Each item is a number without its length, or a change of length.
  function decodeRun(base64) {
    const bytes = Array.from(atob(base64), (character) => character.charCodeAt(0));
    const numbers = [];
    let length = 0;
    for (let offset = 0; offset < bytes.length; offset += RUN_ITEM_BYTES) {
      const [high, middle, low] = bytes.slice(offset, offset + RUN_ITEM_BYTES);
      if (high === LENGTH_MARKER) length = low;
      else numbers.push(length * LENGTH_UNIT + (high << 16) + (middle << 8) + low);
    }
    return numbers;
  }

  // ---- Normalising and ranking text

  // Lowers the case, drops accents, and turns punctuation into spaces.
  function fold(text) {
    const unaccented = text.normalize("NFKD").toLowerCase().replace(/[\p{M}\p{Cf}]/gu, "");
    const respelled = Array.from(unaccented, (letter) => rules.letters[letter] ?? letter).join("");
    return respelled.replace(/[^\p{L}\p{N}]+/gu, " ");
  }

  // Splits folded text into words. A stretch of a script without spaces counts as one.
  function splitWords(folded) {
    return folded.match(patterns.word) ?? [];
  }

  // Returns the form in which texts are compared.
  function searchKeyOf(text) {
    return splitWords(fold(text).replace(patterns.gap, "")).join(" ");
  }

  // Tells whether a word is in a script that puts no space between words.
  function isUnspaced(word) {
    return patterns.unspaced.test(word);
  }

  // Counts a search key's characters, up to the length past which all rank alike.
  function rankedLength(searchKey) {
    return Math.min([...searchKey].length, rules.longestRanked);
  }

  // Counts the items with which two strings or arrays both start.
  function sharedPrefixLength(a, b) {
    let length = 0;
    while (length < a.length && a[length] === b[length]) length++;
    return length;
  }

  // Compares two texts by code point, as the tables are sorted.
  function compareText(a, b) {
    const position = sharedPrefixLength(a, b);
    return (a.codePointAt(position) ?? -1) - (b.codePointAt(position) ?? -1);
  }

  // Returns the search keys of a heading without its qualifier or dates, and in natural order.
  function shortForms(heading) {
    const texts = [heading, heading.replace(patterns.qualifier, "")];
    texts.push(...texts.map((text) => text.replace(patterns.dates, "")));
    texts.push(...texts.map((text) => text.replace(patterns.inverted, "$2 $1 $3")));
    return texts.filter((text) => text !== heading).map(searchKeyOf);
  }

  // Parses what was typed. `prefix` is the last word, if that may be only the start of one.
  function parseQuery(typed) {
    const words = splitWords(fold(typed));
    const lastWord = words.at(-1) ?? "";
    return {
      text: typed.trim().replaceAll("—", "--"),
      searchKey: searchKeyOf(typed),
      words,
      prefix: isUnspaced(lastWord) ? "" : lastWord,
    };
  }

  // Returns a heading's words, given its search key. "L'amour" has "lamour" and "amour".
  function wordsOf(text, searchKey) {
    const words = splitWords(searchKey);
    // Folding drops these marks, and leaves no space.
    const parted = text.replace(/['’]|(?<=[\p{L}\p{N}_])\[|\](?=[\p{L}\p{N}_])/gu, " ");
    if (parted === text) return words;
    return [...words, ...splitWords(searchKeyOf(parted)).filter((piece) => piece.length > 1 && !words.includes(piece))];
  }

  // Returns how well a text matches a query, as a Rank, or null if it does not.
  function rankOf(query, text) {
    const searchKey = searchKeyOf(text);
    if (query.text === text.replaceAll(SUBDIVISION, "--")) return Rank.SAME_TEXT;
    if (searchKey === query.searchKey) return searchKey ? Rank.SAME_FORM : null;

    const words = wordsOf(text, searchKey);
    const missing = query.words.filter((word) => (isUnspaced(word) ? !searchKey.includes(word) : !words.includes(word)));
    const hasEveryWord = missing.length === 0;
    if (!hasEveryWord) {
      const lacksOnlyPrefix = missing.length === 1 && missing[0] === query.prefix;
      if (!lacksOnlyPrefix || !words.some((word) => word.startsWith(query.prefix))) return null;
    }

    if (hasEveryWord && shortForms(text).includes(query.searchKey)) return Rank.SHORT_FORM;
    if (searchKey.startsWith(query.searchKey)) {
      const endsWithAWord = !query.prefix || searchKey[query.searchKey.length] === " ";
      return endsWithAWord ? Rank.STARTS : Rank.STARTS_IN_A_WORD;
    }
    return hasEveryWord ? Rank.WHOLE_WORDS : Rank.WORD_START;
  }

  // Returns the folded words that end in a sign, each with its signs. A sharp counts as "#".
  function signedWords(text) {
    const matches = text.replaceAll("♯", "#").matchAll(/([\p{L}\p{N}]+)([+#♭]+)/gu);
    return Array.from(matches, ([, word, signs]) => ({ word: fold(word), signed: fold(word) + signs }));
  }

  // Tells whether the query's words have the signs in a heading that they were typed with.
  function hasSameSigns(query, text) {
    const typed = new Set(signedWords(query.text).map(({ signed }) => signed));
    const own = new Set(signedWords(text).filter(({ word }) => query.words.includes(word)).map(({ signed }) => signed));
    return typed.size === own.size && [...typed].every((signed) => own.has(signed));
  }

  // Tells whether a heading has the query's signs and no others, and any accents that were typed.
  function isSpeltAsIn(query, text) {
    const typed = query.text.normalize("NFC").toLowerCase().match(/[\p{L}\p{N}_]+/gu) ?? [];
    return hasSameSigns(query, text) && typed.every((word) => isAscii(word) || text.toLowerCase().includes(word));
  }

  // Tells whether a text has no character beyond ASCII.
  function isAscii(text) {
    return /^\p{ASCII}*$/u.test(text);
  }

  // Returns an access point with its rank, which is null if it does not have the query's words.
  // One that is spelt otherwise is at best a short form.
  function withRank(accessPoint, query) {
    const rank = rankOf(query, accessPoint.text);
    const isSpeltOtherwise = rank !== null && !isSpeltAsIn(query, accessPoint.text);
    return { ...accessPoint, isSpeltOtherwise, rank: isSpeltOtherwise ? Math.max(rank, Rank.SHORT_FORM) : rank };
  }

  // Returns the text that stands in for filing order: the entry's letters, with numbers by value.
  function filingText(match) {
    const isEntryHeading = match.role === Role.OWN || match.role === Role.VARIANT;
    const searchKey = isEntryHeading ? match.searchKey : searchKeyOf(match.targets[0].text);
    return searchKey.replace(/\d+/g, (digits) => digits.padStart(12, "0"));
  }

  // Orders two matches: by rank, then what is spelt as typed, the shorter, the more used, and by letters.
  function compareMatches(a, b) {
    return a.rank - b.rank
      || a.isSpeltOtherwise - b.isSpeltOtherwise
      || rankedLength(a.searchKey) - rankedLength(b.searchKey)
      || b.titles - a.titles
      || compareText(filingText(a), filingText(b))
      || compareText(a.text, b.text);
  }

  // Tells whether two matches are equally good.
  function areEqual(a, b) {
    return a.rank === b.rank && a.isSpeltOtherwise === b.isSpeltOtherwise;
  }

  // Tells whether a batch takes no more hits. Those that start alike share shards, and others do not.
  function isFull(batch) {
    return batch.length >= (batch[0].rank <= Rank.STARTS ? rules.mostFiledTogether : MAX_SCATTERED_TOGETHER);
  }

  // Cuts hits, which are best first, into the batches that go in filing order.
  function batchesOf(hits) {
    const batches = [];
    for (const hit of hits) {
      const last = batches.at(-1);
      if (last && !isFull(last) && areEqual(last[0], hit)) last.push(hit);
      else batches.push([hit]);
    }
    return batches;
  }

  // Returns hits with the equally good ones by their use, and then by their letters.
  function inFilingOrder(hits) {
    const compare = (a, b) => b.titles - a.titles || compareText(filingText(a), filingText(b));
    return batchesOf(hits).flatMap((batch) => batch.sort(compare));
  }

  // Returns, in order, the candidates that have one of these ranks.
  function sortedMatches(candidates, ranks) {
    // A heading in a note that has an entry of its own is found by that.
    const entryHeadings = candidates.filter(({ role }) => role === Role.OWN || role === Role.VARIANT);
    const entryKeys = new Set(entryHeadings.map(({ searchKey }) => searchKey));
    return candidates
      .filter(({ rank }) => ranks.includes(rank))
      .filter(({ role, searchKey }) => role !== Role.NAMED_IN_A_NOTE || !entryKeys.has(searchKey))
      .sort(compareMatches);
  }

  // ---- Reading the tables, within a budget

  // Ends a search that has read as many bytes as it may.
  class BudgetSpent extends Error {}

  // Returns the rows whose keys are not before this one.
  function rowsFrom(rows, key) {
    return rows.filter((row) => compareText(row.key, key) >= 0);
  }

  // Reads the tables for one search, and counts the bytes that it needs.
  class TableReader {
    // `kind` and `vocabulary`, unless they are empty, narrow the access points that it gives.
    constructor(budget, { kind = "", vocabulary = "" } = {}) {
      this.budget = budget;
      this.kind = kind;
      this.vocabulary = vocabulary.toLowerCase();
      this.bytesRead = rules.bytes;
      this.stopAt = budget; // which `withinShare` lowers for a while
      this.shardsRead = new Map();
      this.unfinished = false; // whether the budget cut the results short
    }

    // Does some work until it has read a share of the bytes that are left. Tells whether it finished.
    async withinShare(share, work) {
      const outerStop = this.stopAt;
      this.stopAt = Math.min(outerStop, this.bytesRead + share * (outerStop - this.bytesRead));
      try {
        await work();
        return true;
      } catch (error) {
        if (!(error instanceof BudgetSpent)) throw error;
        return false;
      } finally {
        this.stopAt = outerStop;
      }
    }

    // Returns a shard's rows, or throws BudgetSpent if it would be one shard too many.
    async shardRows(name) {
      if (!this.shardsRead.has(name)) {
        if (this.bytesRead > this.stopAt) throw new BudgetSpent();
        // Others may be asked for while it is on its way, so it is counted before its size is known.
        this.bytesRead += USUAL_SHARD_BYTES;
        this.shardsRead.set(name, loadShard(name).then(({ size, content }) => {
          this.bytesRead += size - USUAL_SHARD_BYTES;
          return content.map(unpackRow);
        }));
      }
      return this.shardsRead.get(name);
    }

    // Loads at once the rows of a table that are about to be asked for one by one.
    async preload(directory, keys) {
      await Promise.allSettled(keys.map((key) => this.firstRowFrom(directory, key)));
    }

    // Does the same for some terms.
    async preloadTerms(terms) {
      await this.preload(directories.terms, terms.map((term) => `${term} `));
    }

    // Returns a table's first row from this key on, or null if there is none.
    async firstRowFrom(directory, key) {
      const [indexShard] = rowsFrom(directory, key);
      if (!indexShard) return null;
      const [dataShard] = rowsFrom(await this.shardRows(indexShard.value), key);
      if (!dataShard) return null;
      const [row] = rowsFrom(await this.shardRows(dataShard.value), key);
      return row ?? null;
    }

    // Returns the value that a table has for this very key, or null.
    async valueAt(directory, key) {
      const row = await this.firstRowFrom(directory, key);
      return row?.key === key ? row.value : null;
    }

    // Tells whether any access point has this term.
    async hasTerm(term) {
      const row = await this.firstRowFrom(directories.terms, `${term} `);
      return Boolean(row?.key.startsWith(`${term} `));
    }

    // Returns the names of the shards with terms that start so, or of enough to be too many.
    async termShards(prefix) {
      const names = [];
      for (const indexShard of rowsFrom(directories.terms, prefix)) {
        for (const dataShard of rowsFrom(await this.shardRows(indexShard.value), prefix)) {
          names.push(dataShard.value);
          if (names.length > MAX_PREFIX_SHARDS || !dataShard.key.startsWith(prefix)) return names;
        }
      }
      return names;
    }

    // Returns the sorted numbers of every term that starts so, or null if they are too many.
    async numbersWithPrefix(prefix) {
      const names = await this.termShards(prefix);
      if (names.length > MAX_PREFIX_SHARDS) return null;
      const shards = await Promise.all(names.map((name) => this.shardRows(name)));
      const rows = shards.flat().filter(({ key }) => key.startsWith(prefix));
      return rows.flatMap(({ value }) => decodeRun(value)).sort((a, b) => a - b);
    }

    // Returns the access points of the wanted kind and vocabulary that have a number.
    async accessPointsAt(number) {
      const packed = (await this.valueAt(directories.accessPoints, numberKey(number))) ?? [];
      return packed
        .map(unpackAccessPoint)
        .filter(({ kind }) => !this.kind || rules.kindNames[kind].includes(this.kind))
        .filter(({ vocabularies }) => !this.vocabulary || vocabularies.some((code) => code.toLowerCase() === this.vocabulary))
        .map((accessPoint) => ({ ...accessPoint, searchKey: searchKeyOf(accessPoint.text) }));
    }

    // Returns the same, each with its rank or null.
    async candidatesAt(number, query) {
      return (await this.accessPointsAt(number)).map((accessPoint) => withRank(accessPoint, query));
    }

    // Yields each of some numbers with its access points, and loads so many ahead.
    async *readEach(numbers, ahead) {
      const waiting = [];
      let failure;
      try {
        for await (const number of numbers) {
          const reading = this.accessPointsAt(number).then((accessPoints) => ({ number, accessPoints }));
          reading.catch(() => {}); // it is thrown below, unless the caller has stopped by then
          waiting.push(reading);
          if (waiting.length >= Math.min(ahead, MAX_READ_AHEAD)) yield waiting.shift();
        }
      } catch (error) {
        failure = error;
      }
      yield* waiting;
      if (failure) throw failure;
    }
  }

  // ---- Cursors
  //
  // A cursor goes through a set of access point numbers, and loads only what it must. It is a
  // function that takes a minimum, which never goes down, and returns the set's first number from
  // there on, or Infinity.

  // Returns a cursor over sorted numbers.
  function arrayCursor(numbers) {
    let position = 0;
    return (minimum) => {
      while (numbers[position] < minimum) position++;
      return numbers[position] ?? Infinity;
    };
  }

  // Returns a cursor over the access points that have a term.
  function termCursor(reader, term) {
    let currentRun = arrayCursor([]);
    return async (minimum) => {
      if (currentRun(minimum) === Infinity) {
        const row = await reader.firstRowFrom(directories.terms, `${term} ${numberKey(minimum)}`);
        if (row?.key.startsWith(`${term} `)) currentRun = arrayCursor(decodeRun(row.value));
      }
      return currentRun(minimum);
    };
  }

  // Returns a cursor over the access points whose first two letters fit a prefix. Where very many
  // start so, this is quicker than their terms.
  function initialsCursor(reader, prefix) {
    const rangeSize = [...prefix].length > 1 ? SECOND_LETTER_UNIT : FIRST_LETTER_UNIT;
    return async (minimum) => {
      for (let length = Math.floor(minimum / LENGTH_UNIT); length <= rules.longestRanked; length++) {
        const rangeStart = length * LENGTH_UNIT + initialsPart(prefix);
        const rangeEnd = rangeStart + rangeSize;
        if (minimum >= rangeEnd) continue;
        const row = await reader.firstRowFrom(directories.accessPoints, numberKey(Math.max(minimum, rangeStart)));
        if (!row) break;
        const number = parseInt(row.key, 16);
        if (number < rangeEnd) return number;
      }
      return Infinity;
    };
  }

  // Returns a cursor over the access points with a term that starts so, gathered when it is first
  // asked. If very many have one it uses the fallback, and ranking weeds out those that do not.
  function prefixCursor(reader, termPrefix, fallbackCursor) {
    let cursor;
    return async (minimum) => {
      if (!cursor) {
        const numbers = await reader.numbersWithPrefix(termPrefix);
        cursor = numbers ? arrayCursor(numbers) : fallbackCursor;
      }
      return cursor(minimum);
    };
  }

  // Accepts any number, as the cursor over all of them.
  function everyNumber(minimum) {
    return minimum;
  }

  // Returns a cursor for each term, the rarest first.
  async function termCursors(reader, terms) {
    const sized = [];
    for (const term of new Set(terms)) {
      const shards = await reader.termShards(`${term} `);
      sized.push({ term, shardCount: shards.length });
    }
    sized.sort((a, b) => a.shardCount - b.shardCount);
    return sized.map(({ term }) => termCursor(reader, term));
  }

  // Yields the numbers that all the cursors have, from a minimum on. It goes back to the first
  // cursor after every jump, so that the later and commoner are read only where they matter.
  async function* intersection(cursors, minimum) {
    let candidate = minimum;
    let agreed = 0; // how many cursors have the candidate
    while (candidate < Infinity) {
      if (agreed === cursors.length) {
        yield candidate;
        candidate++;
        agreed = 0;
      } else {
        const next = await cursors[agreed](candidate);
        agreed = next === candidate ? agreed + 1 : 0;
        candidate = next;
      }
    }
  }

  // ---- Identifiers and class numbers
  //
  // The rules are those of xrefgen/tracing/identifiers.py and xrefgen/search/number_queries.py, and the
  // table is described in xrefgen/output/site/search_rows.py.

  const URI = /^(?:\(uri\))?https?:\/\/(?:www\.)?([^/?#]+)[^?#]*?\/([^/?#]+?)(?:\.html?)?\/*(?:[?#].*)?$/;
  const QUALIFIED_NUMBER = /^\(([^)]*)\)(.+)/; // "(dlc)n79021164"
  const HYPHENATED_LCCN = /^([a-z]{0,3}(?:\d\d){1,2})-(\d{1,6})$/;
  const AUTHORITY_LCCN = /^[a-z]{1,3}\d{8,10}$/;
  const CLASS_NUMBER_MARK = "=";
  const ADDRESS_HASHES = 10_000;

  // Returns the numbers that a text may be, each with the organisation that gave it, or "".
  function typedNumbers(typed) {
    if (typed.includes(" ") && !/\d/.test(typed)) return [];
    const text = typed.normalize("NFC").toLowerCase().replace(/\s/g, "");
    const uri = text.match(URI);
    const [, source = "", number = text] = uri ?? text.match(QUALIFIED_NUMBER) ?? [];
    const organisation = rules.organisations.get(source) ?? source;
    const bare = number.replaceAll("#", "");
    const isDigits = /^\d+$/.test(bare);
    const lccn = bare.split("/")[0].replace(HYPHENATED_LCCN, (_, start, serial) => start + serial.padStart(6, "0"));
    const numbers = [[text, ""]];
    if (organisation === "dlc" || (!source && AUTHORITY_LCCN.test(lccn))) numbers.push([lccn, "dlc"]);
    else if (isDigits && (source === "fast" || text.includes("/fast/"))) numbers.push([`fst${bare.padStart(8, "0")}`, organisation]);
    else if (source) numbers.push([bare, organisation]);
    if (uri && !isDigits && !rules.organisations.has(source)) numbers.push([bare, ""]);
    const classNumber = text.replace(/(\d\.(?=\d))|\./g, "$1"); // only a decimal point counts
    return [...numbers, [CLASS_NUMBER_MARK + classNumber, ""]];
  }

  // Yields the headings whose record has the query as an identifier or a class number.
  async function* numberMatches(reader, query) {
    for (const [number, asked] of typedNumbers(query.text)) {
      const entries = (await reader.valueAt(directories.recordNumbers, number)) ?? [];
      for (const [accessPoint, addressHash, organisation] of entries) {
        if (organisation && asked && organisation !== asked) continue;
        // A variant that links straight to its one target has no address.
        const isMeant = ({ role, address }) => role <= Role.VARIANT && (!address || crc32(address) % ADDRESS_HASHES === addressHash);
        const candidates = (await reader.candidatesAt(accessPoint, query)).filter(isMeant);
        const match = candidates.find(({ address }) => address) ?? candidates[0];
        if (match) yield { ...match, rank: Rank.SHORT_FORM, isSpeltOtherwise: false };
      }
    }
  }

  // ---- Searching

  // Yields in order the matches of one rank, among the access points that all the cursors have.
  // Numbers come shortest first, so only those of one length need be read to sort them. Without
  // catalogue usage to sort by, a large group is cut where its first two letters change.
  async function* matchesOfRank(reader, query, rank, cursors, ahead) {
    const distinctWords = [...new Set(query.words)];
    const shortestLength = Math.max(rankedLength(distinctWords.join("")) - 1, 0);
    const group = [];
    let previousNumber = 0;
    const heldBack = [];

    // Yields the group's matches that are spelt as typed. The others wait, unless they are many.
    function* finishGroup() {
      const matches = sortedMatches(group.splice(0), [rank]);
      yield* matches.filter(({ isSpeltOtherwise }) => !isSpeltOtherwise);
      heldBack.push(...matches.filter(({ isSpeltOtherwise }) => isSpeltOtherwise));
      if (heldBack.length > MAX_HELD_BACK) yield* heldBack.splice(0);
    }

    try {
      const numbers = intersection(cursors, shortestLength * LENGTH_UNIT);
      for await (const { number, accessPoints } of reader.readEach(numbers, ahead)) {
        const cutsByInitials = group.length > MAX_SORTED_TOGETHER && !rules.hasCatalogueUsage;
        const unit = cutsByInitials ? SECOND_LETTER_UNIT : LENGTH_UNIT;
        if (Math.floor(number / unit) !== Math.floor(previousNumber / unit)) yield* finishGroup();
        previousNumber = number;
        group.push(...accessPoints.map((accessPoint) => withRank(accessPoint, query)));
      }
    } catch (error) {
      if (!(error instanceof BudgetSpent)) throw error;
      reader.unfinished = true;
    }
    yield* finishGroup();
    yield* heldBack;
  }

  // Returns the terms that find a whole word: itself, or without spaces each pair of characters.
  function termsOfWord(word) {
    const characters = [...word];
    if (!isUnspaced(word) || characters.length === 1) return [word];
    return characters.slice(1).map((character, index) => characters[index] + character);
  }

  // Yields the matches that have the query's very words, best first. Each rank is looked for only
  // when the better have run out.
  async function* rankedMatches(reader, query, ahead) {
    const { searchKey, words, prefix } = query;
    const allTerms = words.flatMap(termsOfWord);
    const startsUnspaced = isUnspaced(searchKey);
    const firstTerm = FIRST_WORD_MARK + (startsUnspaced ? [...searchKey][0] : words[0]);
    const [sameKey] = await Promise.all([
      reader.candidatesAt(accessPointNumber(searchKey), query),
      reader.preloadTerms(words.length ? [shortFormTerm(searchKey), firstTerm, ...allTerms] : []),
      reader.preload(directories.recordNumbers, typedNumbers(query.text).map(([number]) => number)),
    ]);
    yield* sortedMatches(sameKey, [Rank.SAME_TEXT, Rank.SAME_FORM]);
    yield* sortedMatches(sameKey, [Rank.SHORT_FORM]);
    if (!words.length) return;

    // Yields the matches of a rank that have all these terms, and satisfy any further cursors.
    async function* withTerms(rank, terms, ...furtherCursors) {
      const cursors = await termCursors(reader, terms);
      yield* matchesOfRank(reader, query, rank, [...cursors, ...furtherCursors], ahead);
    }

    const termsBeforePrefix = prefix ? allTerms.slice(0, -1) : allTerms;
    const termsAfterFirst = startsUnspaced ? allTerms : allTerms.slice(1);
    const isOnlyPrefix = termsBeforePrefix.length === 0;
    // Returns the cursor for a term's start. With no other term, something must narrow the search.
    const startingWith = (termPrefix) => prefixCursor(reader, termPrefix, isOnlyPrefix ? initialsCursor(reader, prefix) : everyNumber);

    yield* withTerms(Rank.SHORT_FORM, [shortFormTerm(searchKey)]);
    yield* numberMatches(reader, query);
    yield* withTerms(Rank.STARTS, [firstTerm, ...termsAfterFirst]);
    if (isOnlyPrefix) yield* withTerms(Rank.STARTS_IN_A_WORD, [], startingWith(firstTerm));
    else if (prefix) yield* withTerms(Rank.STARTS_IN_A_WORD, [firstTerm, ...termsBeforePrefix], startingWith(prefix));
    yield* withTerms(Rank.WHOLE_WORDS, allTerms);
    if (prefix) yield* withTerms(Rank.WORD_START, termsBeforePrefix, startingWith(prefix));
  }

  // Returns a match as it is listed. Its target stands in for it if it is a heading that the
  // library hides, or a variant whose one target matches just as well.
  function matchToList(match, query) {
    const [target] = match.targets;
    const hasOneLinkedTarget = match.role === Role.VARIANT && match.targets.length === 1 && target.address;
    const targetMatchesAsWell = hasOneLinkedTarget && rankOf(query, target.text) === match.rank;
    if (match.role !== Role.HIDDEN && !targetMatchesAsWell) return match;
    return {
      ...match,
      text: target.text,
      searchKey: searchKeyOf(target.text),
      address: target.address,
      kind: target.kind ?? match.kind,
      description: match.description || target.suffix.slice(2, -1),
      role: Role.OWN,
      established: true,
      targets: [],
    };
  }

  // Returns the hits to list for some matches. Each heading is listed once: itself, or the first
  // variant that leads to it.
  function distinctHits(matches, query) {
    const hits = [];
    const listedAddresses = new Set();
    const reachedHeadings = new Set(); // by address, or by text where they have none
    const titlesByAddress = new Map(matches.map(({ address, titles }) => [address, titles]));
    for (const match of matches) {
      const leadsTo = match.role === Role.OWN ? [] : match.targets.map(({ address, text }) => address || text);
      if (listedAddresses.has(match.address)) continue;
      if (leadsTo.length && leadsTo.every((heading) => reachedHeadings.has(heading))) continue;
      const hit = matchToList(match, query);
      if (hit.address) listedAddresses.add(hit.address);
      if (leadsTo.length === 1) listedAddresses.add(leadsTo[0]);
      if (!leadsTo.length) reachedHeadings.add(hit.address);
      for (const heading of leadsTo) reachedHeadings.add(heading);
      hits.push(hit === match ? hit : { ...hit, titles: titlesByAddress.get(hit.address) ?? hit.titles });
    }
    return hits;
  }

  // Tells whether further matches would change nothing among so many hits in filing order. The
  // last of them only shows that there are more.
  function areEnough(matches, query, limit) {
    if (matches.length < limit) return false;
    const batches = batchesOf(distinctHits(matches, query));
    const count = batches.flat().length;
    return count >= limit && (isFull(batches.at(-1)) || count - batches.at(-1).length >= limit - 1);
  }

  // Returns the best matches that have the query's very words: enough for so many hits.
  async function wordMatches(reader, query, limit) {
    const matches = [];
    const isFinished = await reader.withinShare(1, async () => {
      for await (const match of rankedMatches(reader, query, MAX_READ_AHEAD)) {
        matches.push(match);
        if (areEnough(matches, query, limit)) break;
      }
    });
    if (!isFinished) reader.unfinished = true;
    return matches;
  }

  // Returns the best matches of every sort, in order: enough for so many hits. Those with the query's
  // very words are soonest found, so `onFound` is given them at once.
  async function findMatches(reader, query, limit, onFound) {
    const matches = await wordMatches(reader, query, limit);
    if (matches.length) onFound(matches.sort(compareMatches));
    matches.push(...(await looseMatches(reader, query, limit, matches)));
    return matches.sort(compareMatches);
  }

{% include "site/finder/loose_matching.js" %}

{% include "site/finder/term_choices.js" %}

{% include "site/finder/loose_matches.js" %}

{% include "site/finder/likeness.js" %}

{% include "site/finder/near_matches.js" %}

{% include "site/finder/typos.js" %}

  // ---- What search.js is given

  // Returns a heading with the site's dash before each subdivision.
  function displayText(text) {
    return text.replaceAll(SUBDIVISION, () => rules.subdivision);
  }

{% include "site/finder/highlighting.js" %}

  // Returns the address that a hit links to.
  function linkOf(hit) {
    return hit.address || hit.targets[0].address;
  }

  // Returns a hit in the shape that search.js reads.
  function packResult(query, hit) {
    return {
      matchedSpans: highlightedSpans(query, hit),
      kind: rules.kinds[hit.kind],
      established: hit.established,
      link: linkOf(hit),
      phrase: rules.phrases[hit.role],
      targets: hit.targets.map(({ text, address, suffix }) => ({ text: displayText(text) + suffix, address })),
      description: hit.description,
    };
  }

  // Tells whether a match is all that was asked for. A name may have further forenames.
  function isWholeMatch({ words }, { rank, kind }) {
    if (rules.personalKinds.includes(kind) && words.length > 1) return rank <= Rank.STARTS || rank === Rank.WHOLE_WORDS;
    return rank <= Rank.SHORT_FORM;
  }

  // Searches for what was typed, corrects one typo if nothing matches, and follows few matches with
  // near ones. `budgets` multiplies the bytes that it may read. The options are a `kind` and a
  // `vocabulary` to narrow the search to; `isSuggestion`, with which there are near matches only
  // if nothing matches and they are very close; and `onMatches`, which is given the answer so far
  // whenever a slow step follows. It throws RangeError if the query is too long.
  async function find(typed, limit, budgets = 1, { kind, vocabulary, isSuggestion = false, onMatches } = {}) {
    await loadRules();
    const query = parseQuery(typed);
    if ([...typed].length > rules.maxCharacters || query.words.length > rules.maxWords) throw new RangeError();
    const reader = new TableReader(BYTE_BUDGET * budgets, { kind, vocabulary });
    let correction;
    const hitsOf = (matches) => inFilingOrder(distinctHits(matches, correction ?? query)).slice(0, limit);
    const answerWith = (hits) => ({
      results: hits.map((hit) => packResult(correction ?? query, hit)),
      corrected: correction?.text ?? "",
      unfinished: reader.unfinished && hits.length < limit,
      near: [],
    });
    const onFound = (matches) => onMatches?.(answerWith(hitsOf(matches)));

    let matches = await findMatches(reader, query, limit, onFound);
    if (!matches.length && !reader.unfinished) correction = await bestCorrection(reader, query);
    if (correction) matches = await findMatches(reader, correction, limit, onFound);
    const answered = correction ?? query;
    const hits = hitsOf(matches);
    const answer = answerWith(hits);
    const nearHits = [];
    const isAnswered = !correction && hits.some((hit) => isWholeMatch(query, hit));
    if (!isAnswered && hits.length < Math.min(limit, isSuggestion ? 1 : rules.enoughMatches)) {
      onMatches?.(answer);
      const alike = (await nearMatches(reader, query)).filter(({ likeness }) => !isSuggestion || likeness >= VERY_CLOSE);
      const links = new Set(hits.map(linkOf));
      for (const hit of distinctHits([...matches, ...alike], answered)) {
        if (!links.has(linkOf(hit))) nearHits.push(hit);
        links.add(linkOf(hit));
      }
    }
    return { ...answer, near: nearHits.slice(0, rules.mostNearMatches).map((hit) => packResult(answered, hit)) };
  }

  // Returns the address of the browse page on which a text would file, or null if there is none.
  async function pageFor(text) {
    await loadRules();
    const reader = new TableReader(BYTE_BUDGET);
    const { browsePages } = directories;
    if (!browsePages.length) return null;
    const row = await reader.firstRowFrom(browsePages, searchKeyOf(text));
    return row ? row.value : reader.valueAt(browsePages, browsePages.at(-1).key);
  }

  // Returns a text's search key.
  async function formOf(text) {
    await loadRules();
    return searchKeyOf(text);
  }

  window.xrefgenFinder = { find, pageFor, formOf };
})();

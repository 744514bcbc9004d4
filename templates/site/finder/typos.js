  // ---- Correcting a typo

  // Tells whether two arrays of letters differ by one that is changed, added or dropped, or by two
  // that are swapped.
  function differByOneTypo(a, b) {
    const position = sharedPrefixLength(a, b);
    // Tells whether the rest is the same, after skipping so many letters of each.
    const sameAfter = (skippedInA, skippedInB) => a.slice(position + skippedInA).join("") === b.slice(position + skippedInB).join("");
    if (sameAfter(0, 0)) return false;
    const swapped = a[position] === b[position + 1] && a[position + 1] === b[position] && sameAfter(2, 2);
    return swapped || sameAfter(1, 1) || sameAfter(1, 0) || sameAfter(0, 1);
  }

  // Returns the positions of the query's words that may hold its one typo: the word that no
  // heading has, or any word if all are known, or none if several are unknown.
  async function suspectPositions(reader, { words, prefix }) {
    const positions = [...words.keys()].filter((position) => !isUnspaced(words[position]));
    const unknown = [];
    for (const position of positions) {
      const isPrefix = prefix && position === words.length - 1;
      const keyStart = isPrefix ? prefix : `${words[position]} `;
      const row = await reader.firstRowFrom(directories.terms, keyStart);
      if (!row?.key.startsWith(keyStart)) unknown.push(position);
    }
    if (unknown.length > 1) return [];
    return unknown.length ? unknown : positions;
  }

  // Returns the key under which the words of some first letters and length are listed.
  function nearWordsKey(start, length) {
    return start + String(length).padStart(4, "0");
  }

  // Yields the words in the headings that are one typo away from this one.
  async function* nearWords(reader, word) {
    const letters = [...word];
    if (letters.length < rules.shortestTypoWord) return;
    const start = letters.slice(0, TYPO_PREFIX_LETTERS).join("");
    for (const length of [letters.length - 1, letters.length, letters.length + 1]) {
      const endings = await reader.valueAt(directories.nearWords, nearWordsKey(start, length));
      for (const ending of endings?.split(" ") ?? []) {
        if (differByOneTypo(letters.slice(TYPO_PREFIX_LETTERS), [...ending])) yield start + ending;
      }
    }
  }

  // Yields each query that may have been meant.
  async function* corrections(reader, query) {
    for (const position of await suspectPositions(reader, query)) {
      for await (const word of nearWords(reader, query.words[position])) {
        const words = [...query.words];
        words[position] = word;
        yield parseQuery(words.join(" "));
      }
    }
  }

  // Tells whether an access point has a query's words and length, and so is likely to be the query
  // in some order. This reads only the words' terms, which costs much less than a search.
  async function mayBeWholeHeading(reader, { words, searchKey }) {
    const start = rankedLength(searchKey) * LENGTH_UNIT;
    const ofThatLength = (minimum) => (minimum < start + LENGTH_UNIT ? minimum : Infinity);
    const cursors = await termCursors(reader, words.flatMap(termsOfWord));
    const { done } = await intersection([ofThatLength, ...cursors], start).next();
    return !done;
  }

  // Returns the corrected query with the best first hit, if any has a hit. It leaves half of the
  // bytes for the search itself and for near matches.
  async function bestCorrection(reader, query) {
    const firstHits = [];
    const startOf = (word) => [...word].slice(0, TYPO_PREFIX_LETTERS).join("");
    await reader.preload(directories.nearWords, query.words.map((word) => nearWordsKey(startOf(word), letterCount(word))));

    // Searches for one correction, and keeps its first hit.
    async function tryCorrection(correction) {
      const { value: match } = await rankedMatches(reader, correction, 1).next();
      const hit = match && matchToList(match, correction);
      // Corrections are compared by the text that matched, and not by its entry or its use.
      if (hit) firstHits.push({ ...hit, role: Role.OWN, titles: 0, correction });
    }

    await reader.withinShare(1 / 2, async () => {
      // The bytes may not last for every correction. Whole headings are likeliest, so they go first.
      const others = [];
      for await (const correction of corrections(reader, query)) {
        if (await mayBeWholeHeading(reader, correction)) await tryCorrection(correction);
        else others.push(correction);
      }
      if (firstHits.some(({ rank }) => rank <= Rank.SAME_FORM)) return;
      for (const correction of others) await tryCorrection(correction);
    });
    reader.unfinished = false; // what was cut short was not the reader's search
    const [best] = firstHits.sort(compareMatches);
    return best?.correction;
  }

  // ---- Matching across the differences that are none to a reader
  //
  // These are the rules of xrefgen/search/loose_matching.py and word_forms.py. A "run" is one word,
  // or several neighbours written as one: its `positions` among the words, and its `spelling`.

  // Counts a word's characters.
  function letterCount(word) {
    return [...word].length;
  }

  // Tells whether a word has only letters.
  function isAlphabetic(word) {
    return /^\p{L}+$/u.test(word);
  }

  // Tells whether a word has only digits.
  function isNumber(word) {
    return /^\p{Nd}+$/u.test(word);
  }

  // Returns the whole numbers from `start` up to, and without, `end`.
  function range(start, end) {
    return Array.from({ length: Math.max(end - start, 0) }, (_, offset) => start + offset);
  }

  // Returns what may be a word's plural, and what may be its singular.
  function pluralsAndSingulars(word) {
    if (letterCount(word) < rules.shortestInflected || !isAlphabetic(word)) return [];
    return rules.endings
      .flatMap(([singular, plural]) => [[singular, plural], [plural, singular]])
      .filter(([ending]) => word.endsWith(ending))
      .map(([ending, other]) => word.slice(0, word.length - ending.length) + other)
      .filter((form) => letterCount(form) >= rules.shortestInflected);
  }

  // Returns each word, and then each run of words that may be written as one.
  function runsOf(words) {
    const runs = words.map((word, position) => ({ positions: [position], spelling: word }));
    for (const start of words.keys()) {
      for (const end of range(start + 2, words.length + 1)) {
        const run = words.slice(start, end);
        if (run.length > rules.mostJoined && !run.every((word) => letterCount(word) === 1 || isNumber(word))) break;
        runs.push({ positions: range(start, end), spelling: run.join("") });
      }
    }
    return runs;
  }

  // Returns the words that have "ü" or its like, as they are written without it.
  function spelledOutRuns(text, words) {
    if (isAscii(text)) return [];
    const letters = Array.from(text.normalize("NFC").toLowerCase(), (letter) => rules.spelledOut[letter] ?? letter);
    return splitWords(searchKeyOf(letters.join("")))
      .slice(0, words.length)
      .map((spelling, position) => ({ positions: [position], spelling }))
      .filter(({ spelling }, position) => spelling !== words[position]);
  }

  // Returns "amour" for "l'amour".
  function runsWithoutElisions({ text, words }) {
    return [...text.matchAll(/([\p{L}\p{N}_]+)['’]([\p{L}\p{N}_]+)/gu)].flatMap(([, before, after]) => {
      const position = words.indexOf(searchKeyOf(before + after));
      const isElision = position >= 0 && rules.smallWords.has(searchKeyOf(before));
      return isElision ? [{ positions: [position], spelling: searchKeyOf(after) }] : [];
    });
  }

  // Returns a word with each article that is written as part of a word, or without it.
  function withOrWithoutArticle(word) {
    return rules.joinedArticles.flatMap((article) => {
      if (!word.startsWith(article)) return isAscii(word) ? [] : [article + word];
      const bare = word.slice(article.length);
      return letterCount(bare) >= rules.shortestInflected ? [bare] : [];
    });
  }

  // Returns the positions of the forenames among an inverted name's words.
  function forenamePositions(text) {
    const [, surname, forenames] = text.split(SUBDIVISION)[0].match(patterns.inverted) ?? [];
    if (!surname) return [];
    const start = splitWords(searchKeyOf(surname)).length;
    return range(start, start + splitWords(searchKeyOf(forenames)).length);
  }

  // Returns the words of a heading without its qualifier and dates.
  function mainWords(text) {
    return splitWords(fold(text.replace(patterns.qualifier, "").replace(patterns.dates, "")));
  }

  // The words of a heading, by each way in which a reader may write them.
  class HeadingWords {
    constructor({ text, searchKey, kind }) {
      this.text = text;
      this.words = splitWords(searchKey);
      this.isPerson = rules.personalKinds.includes(kind);
      this.forenames = this.isPerson ? forenamePositions(text) : [];
      this.runs = [...runsOf(this.words), ...spelledOutRuns(text, this.words)];
      for (const piece of wordsOf(text, searchKey).slice(this.words.length)) {
        this.words.forEach((word, position) => {
          if (word.includes(piece)) this.runs.push({ positions: [position], spelling: piece });
        });
      }
      this.used = new Set(); // the positions of the words that a query has matched
    }

    // Notes that some words are matched, and tells whether there are any.
    use(positions) {
      for (const position of positions) this.used.add(position);
      return positions.length > 0;
    }

    // Returns the positions of the words that a reading stands for, unused ones if possible.
    find(reading) {
      const spellings = this.isPerson ? reading.spellings : [...reading.spellings, ...reading.pluralsAndSingulars];
      const found = this.runs.filter(({ spelling }) => spellings.includes(spelling)).map(({ positions }) => positions);
      return found.find((positions) => !positions.some((position) => this.used.has(position))) ?? found[0] ?? [];
    }

    // Returns the positions of the forenames that a word is the initials of.
    findForenames(word) {
      const unused = this.forenames.filter((position) => !this.used.has(position));
      const initials = unused.map((position) => [...this.words[position]][0]).join("");
      return initials.startsWith(word) ? range(unused[0], unused[letterCount(word) - 1] + 1) : [];
    }

    // Returns the position of the initial that may stand for a forename.
    findInitial(word) {
      if (this.text.includes("(") || !isAlphabetic(word)) return []; // a fuller form says what initials stand for
      const [initial] = word;
      return this.forenames.filter((position) => !this.used.has(position)).slice(0, 1).filter((position) => this.words[position] === initial);
    }

    // Returns the Rank that the matched words earn.
    rankByWordsUsed() {
      const usedWords = new Set(Array.from(this.used, (position) => this.words[position]));
      const isCovered = (word) => usedWords.has(word) || rules.smallWords.has(word);
      const main = mainWords(this.text);
      if (main.some((word) => usedWords.has(word)) && main.every(isCovered)) return Rank.SHORT_FORM;
      const opening = this.words.slice(0, Math.max(0, ...this.used) + 1);
      return opening.every(isCovered) ? Rank.STARTS : Rank.WHOLE_WORDS;
    }
  }

  // Returns a query with its `readings`: each run of its words, and what a heading may have in
  // that run's place. A heading may lack its `optionalWords`.
  function loosen(query) {
    const { text, words } = query;
    const runs = [...runsOf(words), ...spelledOutRuns(text, words), ...runsWithoutElisions(query)];
    const readings = runs.filter(({ spelling }) => !isUnspaced(spelling)).map(({ positions, spelling }) => ({
      positions,
      spellings: [spelling, ...withOrWithoutArticle(spelling)],
      pluralsAndSingulars: pluralsAndSingulars(spelling),
    }));
    // A small word at the end is not optional: it is a letter, or the start of the next word.
    const optionalWords = new Set([...rules.smallWords].filter((word) => word !== words.at(-1)));
    return { ...query, readings, optionalWords };
  }

  // Returns how well an access point matches a loosened query, as a Rank, or null if it does not.
  function looseRankOf(loose, accessPoint) {
    const heading = new HeadingWords(accessPoint);
    const unmatched = new Set(loose.words.keys());
    let isJoined = false; // then too little of a name is as typed for an initial to do
    for (const reading of loose.readings) {
      if (reading.positions.some((position) => unmatched.has(position)) && heading.use(heading.find(reading))) {
        isJoined ||= reading.positions.length > 1;
        for (const position of reading.positions) unmatched.delete(position);
      }
    }
    const hasSurname = [...heading.used].some((position) => !heading.forenames.includes(position));
    let isPartial = false; // a word is only begun, in the query or in the heading
    for (const position of unmatched) {
      const word = loose.words[position];
      if (isUnspaced(word) && accessPoint.searchKey.includes(word)) {
        heading.use([...heading.words.keys()].filter((own) => heading.words[own] === word));
        continue;
      }
      if (hasSurname && heading.use(heading.findForenames(word))) continue;
      if (loose.optionalWords.has(word)) continue;
      const hasInitial = hasSurname && !isJoined && heading.use(heading.findInitial(word));
      const isPrefix = position === loose.words.length - 1 && loose.prefix !== "";
      if (!hasInitial && !(isPrefix && heading.words.some((own) => own.startsWith(word)))) return null;
      isPartial = true;
    }
    return isPartial ? Rank.WORD_START : heading.rankByWordsUsed();
  }

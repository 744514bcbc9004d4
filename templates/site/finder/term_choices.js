  // ---- The terms that may stand for a query's words, as in xrefgen/search/loose_matching.py
  //
  // A "choice" is an array of terms that a heading has all of.

  const LONGEST_SPLIT = 30; // letters of a word that may be several
  const LONGEST_ACRONYM = 6;
  const MOST_INITIALS = 3;

  // Returns "jurgen", as "Jürgen" is indexed, for "juergen".
  function contractions(word) {
    const forms = [];
    let everywhere = word;
    for (const [letter, spelledOut] of Object.entries(rules.spelledOut)) {
      if (!word.includes(spelledOut)) continue;
      everywhere = everywhere.replaceAll(spelledOut, fold(letter));
      forms.push(everywhere, word.replace(spelledOut, fold(letter)));
    }
    return forms;
  }

  // Returns the single terms that may stand for a reading.
  function termsOfReading(reading) {
    const spellings = [...reading.spellings, ...reading.pluralsAndSingulars];
    return [...new Set([...spellings, ...spellings.flatMap(contractions)])];
  }

  // Returns a number in its groups of digits, or an acronym in its letters, as a list of choices.
  function finerSplits(word) {
    if (isNumber(word)) return [word.split(/(?=(?:\p{Nd}{3})+$)/u)];
    return letterCount(word) <= LONGEST_ACRONYM ? [[...word]] : [];
  }

  // Tells whether a word of a query may be the initials of forenames that are written out.
  function mayBeInitials(word, isKnown) {
    if (!isAlphabetic(word) || letterCount(word) > MOST_INITIALS || isUnspaced(word)) return false;
    return letterCount(word) === 1 || !isKnown || !/[aeiouy]/.test(word);
  }

  // Tells whether the site has all of a choice's terms.
  async function hasTerms(reader, choice) {
    for (const term of choice) {
      if (!(await reader.hasTerm(term))) return false;
    }
    return true;
  }

  // Yields the ways to cut a word into so many of the site's terms. A word's starts lie together
  // in the table, so they are looked up first, and the longest, as the least likely, first of all.
  async function* knownSplits(reader, word, pieceCount) {
    const letters = [...word];
    if (pieceCount === 1) {
      if (await reader.hasTerm(word)) yield [word];
    } else if (letters.length <= LONGEST_SPLIT) {
      const starts = range(1, letters.length - pieceCount + 2).reverse().map((cut) => letters.slice(0, cut).join(""));
      for (const start of starts) {
        if (!(await reader.hasTerm(start))) continue;
        for await (const rest of knownSplits(reader, word.slice(start.length), pieceCount - 1)) yield [start, ...rest];
      }
    }
  }

  // Loads together the shards that say how some words can be cut in two.
  async function preloadSplits(reader, words) {
    const cuts = words.filter((word) => word.length <= LONGEST_SPLIT).flatMap((word) => range(1, word.length).map((cut) => [word, cut]));
    await Promise.allSettled(cuts.map(async ([word, cut]) => (await reader.hasTerm(word.slice(0, cut))) && reader.hasTerm(word.slice(cut))));
  }

  // Returns for each word the site's choices that are cheap to find, since they are spelt like it.
  async function wholeWordChoices(reader, loose) {
    const choices = loose.words.map(() => []);
    await reader.preloadTerms(loose.readings.flatMap(termsOfReading));
    for (const reading of loose.readings) {
      for (const term of termsOfReading(reading)) {
        if (!(await reader.hasTerm(term))) continue;
        for (const position of reading.positions) choices[position].push([term]);
      }
    }
    for (const [position, word] of loose.words.entries()) {
      if (isUnspaced(word) && (await hasTerms(reader, termsOfWord(word)))) choices[position].push(termsOfWord(word));
    }
    return choices;
  }

  // Adds the choices that have a word in pieces. Each piece costs a shard, so the likeliest are
  // first: those of the words that the site lacks, and two pieces before three.
  async function addSplitChoices(reader, loose, choices) {
    const spaced = [...loose.words.keys()].filter((position) => !isUnspaced(loose.words[position]));
    const unknown = spaced.filter((position) => !choices[position].some(([term]) => term === loose.words[position]));

    // Adds the splits of the words at some positions.
    async function addSplitsInTwo(wanted) {
      await preloadSplits(reader, wanted.map((position) => loose.words[position]));
      for (const position of wanted) {
        for (const choice of finerSplits(loose.words[position])) {
          if (await hasTerms(reader, choice)) choices[position].push(choice);
        }
        const readings = loose.readings.filter(({ positions }) => positions.length === 1 && positions[0] === position);
        for (const term of readings.flatMap(termsOfReading)) {
          for await (const choice of knownSplits(reader, term, 2)) choices[position].push(choice);
        }
      }
    }

    await addSplitsInTwo(unknown);
    for (const position of unknown) {
      for await (const choice of knownSplits(reader, loose.words[position], rules.mostJoined)) choices[position].push(choice);
    }
    // If a word that a heading must have is in none, the others' pieces are of no use.
    const isHopeless = unknown.some((position) => !choices[position].length && letterCount(loose.words[position]) > LONGEST_ACRONYM);
    if (!isHopeless) await addSplitsInTwo(spaced.filter((position) => !unknown.includes(position)));
  }

  // ---- Finding the headings most like a query
  //
  // The terms' numbers give many candidates cheaply, each with its length. Only the most promising
  // are read, since each costs a shard, and those are ranked by their likeness.

  const VERY_CLOSE = 0.8; // what a near match needs to be suggested as the reader types
  const LEAST_WORD_LIKENESS = 0.4; // of a word that brings in candidates
  const MAX_ALIKE_WORDS = 10; // for each word of the query
  const LENGTH_DIFFERENCES = [0, 1, -1, 2, -2, 3, -3, 4, -4, 5]; // of words that may be alike, likeliest first
  const NUMBERS_IN_A_SHARD = 900; // roughly
  const UNKNOWN_WORD_COUNT = 3; // a word that no heading has weighs as if so many had it
  const MAX_NEAR_CANDIDATES = 36;
  const OWN_WORDS_SHARE = 0.3; // of the bytes that are left
  const ALIKE_WORDS_SHARE = 0.3;

  // Returns the query's words, each with its weight, the rarest first.
  async function weighedWords(reader, query) {
    const queryWords = [];
    for (const word of new Set(comparedWords(query.text, query.searchKey))) {
      let count = UNKNOWN_WORD_COUNT;
      await reader.withinShare(OWN_WORDS_SHARE, async () => {
        const shards = await reader.termShards(`${word} `);
        if (shards.length > 2) count = (shards.length - 1) * NUMBERS_IN_A_SHARD;
        else count = Math.max(count, (await reader.numbersWithPrefix(`${word} `)).length);
      });
      // `likenessByNumber` is of the word most like this one that each access point has.
      queryWords.push({ word, weight: rarity(count), likenessByNumber: new Map() });
    }
    return queryWords.sort((a, b) => b.weight - a.weight);
  }

  // Notes the access points that have a term as having so much of a query's word.
  async function addCandidates(reader, { likenessByNumber }, term, likeness) {
    const names = await reader.termShards(`${term} `);
    await Promise.allSettled(names.map((name) => reader.shardRows(name)));
    for (const name of names) {
      const runs = (await reader.shardRows(name)).filter(({ key }) => key.startsWith(`${term} `));
      for (const number of runs.flatMap(({ value }) => decodeRun(value))) {
        likenessByNumber.set(number, Math.max(likenessByNumber.get(number) ?? 0, likeness));
      }
    }
  }

  // Returns the words most like one: its plural or singular, its neighbours in the table of terms, those
  // with its first two letters, and its own start or end.
  async function alikeWords(reader, word) {
    const letters = [...word];
    const words = new Set([...pluralsAndSingulars(word), ...contractions(word)]);
    const known = new Set();
    await reader.withinShare(2 / 3, async () => {
      const [ownShard] = await reader.termShards(`${word} `);
      for (const { key } of ownShard ? await reader.shardRows(ownShard) : []) known.add(key.split(" ")[0]);
      for (const other of words) {
        if (await reader.hasTerm(other)) known.add(other);
      }
      const start = letters.slice(0, TYPO_PREFIX_LETTERS).join("");
      for (const difference of LENGTH_DIFFERENCES) {
        const endings = await reader.valueAt(directories.nearWords, nearWordsKey(start, letters.length + difference));
        for (const ending of endings?.split(" ") ?? []) known.add(start + ending);
      }
      const lengths = range(SHORTEST_STEM, letters.length - 1).reverse();
      const parts = lengths.flatMap((length) => [letters.slice(0, length).join(""), letters.slice(-length).join("")]);
      await reader.preloadTerms(parts);
      for (const part of parts) {
        if (await reader.hasTerm(part)) known.add(part);
      }
    });
    return [...known]
      .filter((term) => term !== word && !term.startsWith(FIRST_WORD_MARK) && !term.startsWith(SHORT_FORM_MARK))
      .map((term) => ({ term, likeness: wordLikeness(word, term) }))
      .filter(({ likeness }) => likeness >= LEAST_WORD_LIKENESS)
      .sort((a, b) => b.likeness - a.likeness)
      .slice(0, MAX_ALIKE_WORDS);
  }

  // Does some work for each item, with an equal part of a share of the bytes. What one leaves goes
  // to those after it.
  async function shareOut(reader, share, items, work) {
    await reader.withinShare(share, async () => {
      for (const [position, item] of items.entries()) await reader.withinShare(1 / (items.length - position), () => work(item));
    });
  }

  // Returns the numbers of the most promising candidates. A number gives a heading's length, and so
  // how much of it the query's words are.
  function bestCandidates(queryWords) {
    const totalWeight = sum(queryWords.map(({ weight }) => weight));
    const numbers = new Set(queryWords.flatMap(({ likenessByNumber }) => [...likenessByNumber.keys()]));
    const queryLength = sum(queryWords.map(({ word }) => word.length + 1));
    const scored = Array.from(numbers, (number) => {
      const likenesses = queryWords.map(({ likenessByNumber }) => likenessByNumber.get(number) ?? 0);
      const ofQuery = sum(queryWords.map(({ weight }, position) => weight * likenesses[position])) / totalWeight;
      const shared = sum(queryWords.map(({ word }, position) => (word.length + 1) * likenesses[position]));
      const length = Math.max(Math.floor(number / LENGTH_UNIT) + 1, shared);
      const bySpelling = (2 * shared) / (queryLength + length);
      return { number, score: QUERY_WEIGHT * ofQuery + (HEADING_WEIGHT + SPELLING_WEIGHT) * bySpelling };
    });
    return scored.sort((a, b) => b.score - a.score).slice(0, MAX_NEAR_CANDIDATES).map(({ number }) => number);
  }

  // Returns the access points that are visibly like a query, the most alike first.
  async function nearMatches(reader, query) {
    const queryWords = await weighedWords(reader, query);
    await shareOut(reader, OWN_WORDS_SHARE, queryWords, (own) => addCandidates(reader, own, own.word, 1));
    let mayBeNonsense = queryWords.every(({ likenessByNumber }) => !likenessByNumber.size);
    const spelt = queryWords.filter(({ word }) => word.length >= SHORTEST_ALIKE && !isNumber(word) && !isUnspaced(word));
    await shareOut(reader, ALIKE_WORDS_SHARE, spelt, async (own) => {
      for (const { term, likeness } of await alikeWords(reader, own.word)) {
        if (isMoreThanChance(own.word, term)) mayBeNonsense = false;
        await addCandidates(reader, own, term, likeness);
      }
    });
    if (mayBeNonsense) return [];
    const candidates = [];
    await reader.withinShare(1, async () => {
      for await (const { accessPoints } of reader.readEach(bestCandidates(queryWords), MAX_READ_AHEAD)) candidates.push(...accessPoints);
    });
    const ranked = candidates.map((candidate) => (
      { ...candidate, rank: Rank.NEAR, isSpeltOtherwise: true, likeness: likenessOf(query, queryWords, candidate) }
    ));
    return sortedMatches(ranked, [Rank.NEAR])
      .filter(({ likeness }) => likeness > 0)
      .sort((a, b) => b.likeness - a.likeness);
  }

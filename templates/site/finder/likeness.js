  // ---- How like a query a heading is, when it does not match
  //
  // It is alike if it has the query's rarer words, or words spelt much like them, and little else.

  const QUERY_WEIGHT = 0.45; // for how much of the query the heading has
  const HEADING_WEIGHT = 0.2; // for how much of the heading the query has
  const SPELLING_WEIGHT = 0.35; // for the letters that they share
  const ENDS_WEIGHT = 0.08; // of all that, for how alike their first words are, and their last
  // A near match must be visibly near: by one of its words, or else as a whole.
  const LEAST_LIKENESS = 0.17;
  const LEAST_VISIBLE_WORD_LIKENESS = 0.4;
  const LEAST_LIKENESS_AS_A_WHOLE = 0.35;
  const CHANCE_LIKENESS = 0.55; // the share of their letters that unrelated words may have in common
  const CHANCE_LETTERS_PER_DIGIT = 0.55; // of the number of access points
  const SHORTEST_ALIKE = 3; // letters of a word that can be like another
  const SHORTEST_STEM = 4;
  const INNER_WORD_LIKENESS = 0.6; // of a word to a compound that it is part of
  const QUALIFIER_WEIGHT = 0.5; // of a word in a heading's qualifier or dates
  const LONG_WORD = 6; // letters, past which a heading's words weigh the same

  // Adds up numbers.
  function sum(numbers) {
    return numbers.reduce((total, number) => total + number, 0);
  }

  // Returns the weight of a word that so many access points have, as BM25 does.
  function rarity(count) {
    return Math.log(1 + (Math.max(rules.accessPointCount - count, 0) + 0.5) / (count + 0.5));
  }

  // Returns the words by which near matches are found. Text without spaces is taken in pairs.
  function comparedWords(text, searchKey) {
    return wordsOf(text, searchKey).flatMap(termsOfWord);
  }

  // Counts the letters of two words' longest common subsequence.
  function commonLetterCount(word, other) {
    let counts = Array(other.length + 1).fill(0);
    for (let position = 0; position < word.length; position++) {
      const next = [0];
      for (let column = 0; column < other.length; column++) {
        next.push(word[position] === other[column] ? counts[column] + 1 : Math.max(counts[column + 1], next[column]));
      }
      counts = next;
    }
    return counts.at(-1);
  }

  // Says from 0 to 1 how alike two words are, by their letters or by a shared stem.
  function wordLikeness(word, other) {
    if (word === other) return 1;
    const [shorter, longer] = word.length <= other.length ? [word, other] : [other, word];
    if (shorter.length < SHORTEST_ALIKE || isNumber(shorter)) return 0;
    const inCommon = (2 * commonLetterCount(word, other)) / (word.length + other.length);
    const byLetters = (inCommon - CHANCE_LIKENESS) / (1 - CHANCE_LIKENESS);
    const stem = sharedPrefixLength(word, other);
    const byStem = stem >= SHORTEST_STEM ? (stem / shorter.length + stem / longer.length) / 2 : 0;
    const asPart = shorter.length >= SHORTEST_STEM && longer.includes(shorter) ? INNER_WORD_LIKENESS : 0;
    return Math.max(byLetters, byStem, asPart);
  }

  // Tells whether two words are too alike for one to be random letters. The more headings there
  // are, the more letters agree with some word by chance.
  function isMoreThanChance(word, other) {
    const agreeingLetters = wordLikeness(word, other) * Math.min(word.length, other.length);
    return agreeingLetters >= CHANCE_LETTERS_PER_DIGIT * Math.log10(rules.accessPointCount);
  }

  // Returns each three neighbouring characters of a search key.
  function letterTriples(searchKey) {
    const padded = ` ${searchKey} `;
    return new Set(range(0, searchKey.length).map((start) => padded.slice(start, start + 3)));
  }

  // Says from 0 to 1 how like a query an access point is, or 0 if a reader would not see it.
  // `queryWords` have a `word` and a `weight`.
  function likenessOf(query, queryWords, { text, searchKey }) {
    const words = comparedWords(text, searchKey);
    if (!words.length) return 0;
    const table = words.map((own) => queryWords.map(({ word }) => wordLikeness(word, own)));
    const found = queryWords.map(({ weight }, column) => weight * Math.max(...table.map((row) => row[column])));
    const ofQuery = sum(found) / sum(queryWords.map(({ weight }) => weight));

    const main = mainWords(text).flatMap(termsOfWord);
    const weights = words.map((word) => Math.min(word.length, LONG_WORD) * (main.includes(word) ? 1 : QUALIFIER_WEIGHT));
    const ofHeading = sum(table.map((row, position) => weights[position] * Math.max(...row))) / sum(weights);

    const [typed, own] = [query.searchKey, searchKey].map(letterTriples);
    const bySpelling = (2 * [...typed].filter((triple) => own.has(triple)).length) / (typed.size + own.size);
    const byEnds = (wordLikeness(query.words[0], words[0]) + wordLikeness(query.words.at(-1), words.at(-1))) / 2;
    const byAll = QUERY_WEIGHT * ofQuery + HEADING_WEIGHT * ofHeading + SPELLING_WEIGHT * bySpelling;
    const likeness = (1 - ENDS_WEIGHT) * byAll + ENDS_WEIGHT * byEnds;
    const hasAlikeWord = queryWords.some(({ word }, column) => (
      !rules.smallWords.has(word) && table.some((row, position) => row[column] >= LEAST_VISIBLE_WORD_LIKENESS && !rules.smallWords.has(words[position]))
    ));
    return likeness >= (hasAlikeWord ? LEAST_LIKENESS : LEAST_LIKENESS_AS_A_WHOLE) ? likeness : 0;
  }

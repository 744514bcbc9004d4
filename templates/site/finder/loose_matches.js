  // ---- Finding the headings that have a query's words in another form
  //
  // The candidates are those of xrefgen/store/read/inexact_matches.py. But every look-up costs a
  // shard here, so words in pieces and initials for forenames are tried only if matches are few.

  const FEW_MATCHES = 20;
  const LOOSE_SHARE = 0.4; // of the bytes that are left, for each look at the candidates
  const SPLITS_SHARE = 0.25;
  const MAX_FRUITLESS = 30; // candidates in a row, after which the longer ones are not looked at
  const SHORTEST_GATHERED_PREFIX = 3; // a shorter one is looked for in each candidate

  // Returns a cursor over the numbers that any of the cursors has.
  function anyOf(cursors) {
    const upcoming = cursors.map(() => -1);
    return async (minimum) => {
      for (const [position, cursor] of cursors.entries()) {
        if (upcoming[position] < minimum) upcoming[position] = await cursor(minimum);
        if (upcoming[position] === minimum) return minimum;
      }
      return Math.min(...upcoming);
    };
  }

  // Returns a cursor over the access points that have all these terms.
  function choiceCursor(reader, choice) {
    const cursors = choice.map((term) => termCursor(reader, term));
    return async (minimum) => (await intersection(cursors, minimum).next()).value ?? Infinity;
  }

  // Returns a cursor over the access points that have any of these choices.
  function choicesCursor(reader, choices) {
    return anyOf(choices.map((choice) => choiceCursor(reader, choice)));
  }

  // Returns the cursors that a candidate must satisfy, or null if there can be none.
  function candidateCursors(reader, loose, choices, { withInitials }) {
    const { words, prefix } = loose;
    const needed = []; // for each word that a heading must have in some form
    const whole = []; // it must have one of them whole, too
    for (const [position, word] of words.entries()) {
      if (loose.optionalWords.has(word)) continue;
      const own = choices[position];
      whole.push(...own);
      const forms = own.length ? [choicesCursor(reader, own)] : [];
      if (words.length > 1) {
        if (mayBeInitials(word, own.some((choice) => choice.length === 1 && choice[0] === word))) continue;
        if (withInitials && isAlphabetic(word) && !isUnspaced(word)) forms.push(termCursor(reader, [...word][0]));
        if (position === words.length - 1 && prefix) {
          if (letterCount(prefix) < SHORTEST_GATHERED_PREFIX) continue;
          forms.push(prefixCursor(reader, prefix, everyNumber));
        }
      }
      if (!forms.length) return null;
      needed.push(anyOf(forms));
    }
    return whole.length ? [...needed, choicesCursor(reader, whole)] : null;
  }

  // Adds to `matches` the shortest loose matches among some candidates, up to a limit. Tells
  // whether it stopped at that limit.
  async function addLooseMatches(reader, loose, cursors, limit, matches) {
    const asTyped = choiceCursor(reader, loose.words.flatMap(termsOfWord));
    let found = 0;
    let fruitless = 0;

    // Yields the candidates, but for those that `wordMatches` finds.
    async function* numbers() {
      for await (const number of intersection(cursors, 0)) {
        if ((await asTyped(number)) !== number) yield number;
      }
    }

    const isFinished = await reader.withinShare(LOOSE_SHARE, async () => {
      for await (const { accessPoints } of reader.readEach(numbers(), limit)) {
        const candidates = accessPoints.map((accessPoint) => (
          { ...accessPoint, rank: looseRankOf(loose, accessPoint), isSpeltOtherwise: true }
        ));
        const own = sortedMatches(candidates, Object.values(Rank));
        matches.push(...own);
        found += own.length;
        if (candidates.length) fruitless = own.length ? 0 : fruitless + 1;
        if (found >= limit || fruitless > MAX_FRUITLESS) break;
      }
    });
    if (!isFinished && found && distinctHits(matches, loose).length < limit) reader.unfinished = true;
    return found >= limit;
  }

  // Returns the matches that have a query's words in another form, given those that have its very words.
  async function looseMatches(reader, query, limit, wordMatchesFound) {
    const loose = loosen(query);
    const matches = [...wordMatchesFound];
    let choices;
    if (!(await reader.withinShare(LOOSE_SHARE, async () => (choices = await wholeWordChoices(reader, loose))))) return [];

    // Looks among the shortest candidates, and then among those that start with one of the words:
    // a long heading may yet be the query with a qualifier.
    async function lookAmongCandidates(options) {
      const cursors = candidateCursors(reader, loose, choices, options);
      if (!cursors || !(await addLooseMatches(reader, loose, cursors, limit, matches))) return;
      const firstWords = choicesCursor(reader, choices.flat().map(([term]) => [FIRST_WORD_MARK + term]));
      await addLooseMatches(reader, loose, [firstWords, ...candidateCursors(reader, loose, choices, options)], limit, matches);
    }

    await lookAmongCandidates({ withInitials: false });
    if (distinctHits(matches, query).length < Math.min(limit, FEW_MATCHES)) {
      await reader.withinShare(SPLITS_SHARE, () => addSplitChoices(reader, loose, choices));
      // The words of another kind of heading are no forenames.
      const isOtherKind = ({ rank, kind }) => rank <= Rank.SAME_FORM && !rules.personalKinds.includes(kind);
      await lookAmongCandidates({ withInitials: !wordMatchesFound.some(isOtherKind) });
    }
    return matches.slice(wordMatchesFound.length);
  }

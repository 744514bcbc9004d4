  // ---- Marking what matched, as xrefgen/views/search_page.py does

  // Returns, for each of a heading's characters, whether it is part of a word of the query.
  function matchingCharacters(query, characters) {
    const foldedPieces = characters.map(fold);
    const folded = foldedPieces.join("");
    // For each position in `folded`, the position of the character that it came from.
    const origins = foldedPieces.flatMap((piece, position) => Array(piece.length).fill(position));
    const isAccent = (position) => /\p{M}/u.test(characters[position] ?? "");
    const isInWord = (position) => /[\p{L}\p{N}]/u.test(characters[position] ?? "");
    const matching = characters.map(() => false);
    for (const word of query.words) {
      for (let offset = folded.indexOf(word); offset >= 0; offset = folded.indexOf(word, offset + word.length)) {
        const start = origins[offset];
        let end = origins[offset + word.length - 1] + 1;
        while (isAccent(end)) end++;
        const startsWord = !isInWord(start - 1);
        const endsWord = !isInWord(end);
        if (isUnspaced(word) || (startsWord && (endsWord || word === query.prefix))) matching.fill(true, start, end);
      }
    }
    return matching;
  }

  // Returns a text folded and written as one word: with "ü" as "u", and as "ue".
  function spellingsOf(characters) {
    const spelledOut = characters.map((letter) => rules.spelledOut[letter.toLowerCase()] ?? letter);
    return [characters, spelledOut].map((letters) => searchKeyOf(letters.join("")).replaceAll(" ", ""));
  }

  // Returns where each run of letters, digits and their accents starts and ends.
  function wordBounds(characters) {
    const words = [];
    characters.forEach((character, position) => {
      if (!/[\p{L}\p{M}\p{N}]/u.test(character)) return;
      if (words.at(-1)?.end === position) words.at(-1).end++;
      else words.push({ start: position, end: position + 1 });
    });
    return words;
  }

  // Marks in `matching` the words that match in another form, as "libraries" does "library".
  function markOtherForms(matching, { readings }, characters, isPerson) {
    const wanted = readings.flatMap(({ spellings, pluralsAndSingulars }) => (isPerson ? spellings : [...spellings, ...pluralsAndSingulars]));
    const words = wordBounds(characters);
    words.forEach(({ start }, first) => {
      // Neighbours may be one word in the query, as "De Lisso" and "J. R. R." may.
      for (const { end } of words.slice(first)) {
        const spellings = spellingsOf(characters.slice(start, end));
        const isWanted = spellings.some((spelling) => wanted.includes(spelling));
        if (isWanted) matching.fill(true, start, end);
        if (isWanted || !spellings.some((spelling) => wanted.some((word) => word.startsWith(spelling)))) break;
      }
    });
  }

  // Splits a heading into spans, with the role "mark" for those that match and "text" for the rest.
  function highlightedSpans(query, { text, kind }) {
    const characters = [...text];
    const matching = matchingCharacters(query, characters);
    markOtherForms(matching, loosen(query), characters, rules.personalKinds.includes(kind));
    const spans = [];
    characters.forEach((character, position) => {
      const role = matching[position] ? "mark" : "text";
      if (role !== spans.at(-1)?.role) spans.push({ role, text: "" });
      spans.at(-1).text += displayText(character);
    });
    return spans;
  }

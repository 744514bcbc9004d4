-- What a file of synonyms must remember while it is written. A `form` is a search key. A `heading`
-- is a heading's text without case, so that one heading in two vocabularies counts once.

CREATE TABLE heading_form (  -- a form in which a reader may type an established heading
    form TEXT,
    heading TEXT,
    role TEXT,               -- 'recorded', 'official', 'undated' or 'other'
    text TEXT                -- as the catalogue may have it; '' if the role is 'other'
);

CREATE TABLE heading_word (
    word TEXT PRIMARY KEY,
    headings INTEGER         -- how many have the word
) WITHOUT ROWID;

CREATE TABLE variant_form (  -- a form in which a reader may type a variant
    form TEXT,
    heading TEXT,            -- that it leads to
    text TEXT,
    variant TEXT,            -- as recorded
    only_word TEXT,          -- or '', if it has several
    is_wanted INTEGER        -- if not, it is here only to show that the form is ambiguous
);

CREATE TABLE judged_form (
    form TEXT PRIMARY KEY,
    heading TEXT,
    reason TEXT              -- why it is left out, or ''
) WITHOUT ROWID;

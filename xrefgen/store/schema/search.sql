-- How one record or entry is found among millions. A change here needs a new CACHE_VERSION.

CREATE TABLE record_hash (
    value INTEGER PRIMARY KEY  -- encoded: the hash of a heading or number, a role and a record_seq
);
CREATE TABLE lookup_key (
    value INTEGER PRIMARY KEY  -- encoded: the hash of a heading, number or address, and an entry
);

-- An access point is a text by which an entry is searched for. Its rowid is encoded.
CREATE VIRTUAL TABLE access_point USING fts5 (
    terms, content = '', detail = none, columnsize = 0, tokenize = "ascii tokenchars '^'"
);

CREATE TABLE search_word (  -- a word that is, or was, in an access point
    word TEXT PRIMARY KEY,
    reversed TEXT           -- its letters backwards, to find words by their endings
) WITHOUT ROWID;
CREATE INDEX search_word_ending ON search_word (length(word), reversed);

-- The work tables of an update of a stored index.

CREATE TABLE work.repeated_record (  -- a new record that is the same as a stored one
    record_seq INTEGER PRIMARY KEY,
    stored_seq INTEGER,
    file_if_no_003 TEXT              -- the file that gave it, or '' if it has a 003
);

CREATE TABLE work.moved_record (     -- a stored record that takes the place of its repeat
    stored_seq INTEGER PRIMARY KEY,
    record_seq INTEGER
);

-- Consecutive records that move equally far, or that stay. An export keeps its order, so these are
-- few, and stay in memory while every hash is looked up. `moved_record` would not.
CREATE TABLE work.moved_run (first_seq INTEGER PRIMARY KEY, distance INTEGER);

CREATE TABLE work.moved_block (n INTEGER PRIMARY KEY);  -- of `given`, if all its records move

CREATE TABLE work.renumbered_hash (value INTEGER PRIMARY KEY);
CREATE TABLE work.changed_or_replaced_record (record_seq INTEGER PRIMARY KEY);

CREATE TABLE work.changed_value (    -- a form or number of the catalogue that has a new meaning
    value TEXT PRIMARY KEY
) WITHOUT ROWID;
CREATE TABLE work.recounted_heading (key TEXT PRIMARY KEY) WITHOUT ROWID;
CREATE TABLE work.recounted_title (title_seq INTEGER PRIMARY KEY);

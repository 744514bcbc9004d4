-- The hierarchy of terms, while it is being printed.

CREATE TEMP TABLE IF NOT EXISTS hierarchy (
    broader TEXT,
    narrower TEXT,
    position INTEGER,  -- in an ordered collection, or else 0
    PRIMARY KEY (broader, narrower),
    UNIQUE (narrower, broader)
) WITHOUT ROWID;

-- The hierarchy of terms, while it is being printed.

CREATE TEMP TABLE IF NOT EXISTS hierarchy (
    broader TEXT,
    narrower TEXT,
    PRIMARY KEY (broader, narrower),
    UNIQUE (narrower, broader)
) WITHOUT ROWID;

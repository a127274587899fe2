"""The database's tables. A released migration is never edited: add the next one."""

MIGRATIONS = (
    """
    CREATE TABLE farms (
        id TEXT PRIMARY KEY,  -- also its folder, so a user's name never becomes a path
        name TEXT NOT NULL UNIQUE COLLATE NOCASE,
        timezone TEXT NOT NULL DEFAULT 'UTC',
        simulated INTEGER NOT NULL DEFAULT 0,
        active_model TEXT
    );
    CREATE TABLE changes (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        farm TEXT NOT NULL REFERENCES farms ON DELETE CASCADE,
        topic TEXT NOT NULL,
        actor TEXT NOT NULL,
        time TEXT NOT NULL
    );
    CREATE INDEX changes_by_topic ON changes (farm, topic);
    CREATE TABLE turbines (
        farm TEXT NOT NULL REFERENCES farms ON DELETE CASCADE,
        name TEXT NOT NULL,
        type TEXT NOT NULL,
        rated_kw REAL,
        peer_group TEXT NOT NULL,
        PRIMARY KEY (farm, name)
    );
    CREATE TABLE signals (
        farm TEXT NOT NULL REFERENCES farms ON DELETE CASCADE,
        name TEXT NOT NULL,
        role TEXT NOT NULL,
        component TEXT NOT NULL,
        unit TEXT NOT NULL,
        statistic TEXT NOT NULL,
        label TEXT NOT NULL,
        guessed INTEGER NOT NULL,
        warning_limit REAL,
        trip_limit REAL,
        PRIMARY KEY (farm, name)
    );
    CREATE TABLE imports (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        farm TEXT NOT NULL REFERENCES farms ON DELETE CASCADE,
        actor TEXT NOT NULL,
        time TEXT NOT NULL,
        report TEXT NOT NULL  -- JSON
    );
    CREATE TABLE segments (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        farm TEXT NOT NULL REFERENCES farms ON DELETE CASCADE,
        import_id INTEGER NOT NULL REFERENCES imports ON DELETE CASCADE,
        turbine TEXT NOT NULL,
        file TEXT NOT NULL,
        first TEXT NOT NULL,
        last TEXT NOT NULL,
        row_count INTEGER NOT NULL,
        sampling_seconds REAL
    );
    CREATE INDEX segments_by_turbine ON segments (farm, turbine);
    CREATE TABLE events (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        farm TEXT NOT NULL REFERENCES farms ON DELETE CASCADE,
        import_id INTEGER REFERENCES imports ON DELETE SET NULL,
        origin TEXT,  -- the entry as imported, so that importing it again undoes no edit
        removed INTEGER NOT NULL DEFAULT 0,
        turbine TEXT NOT NULL,
        component TEXT NOT NULL,
        kind TEXT NOT NULL,
        start TEXT NOT NULL,
        end TEXT,
        remarks TEXT NOT NULL,
        UNIQUE (farm, origin)
    );
    CREATE TABLE statuses (
        farm TEXT NOT NULL REFERENCES farms ON DELETE CASCADE,
        import_id INTEGER NOT NULL REFERENCES imports ON DELETE CASCADE,
        turbine TEXT NOT NULL,
        start INTEGER NOT NULL,  -- microseconds since 1970
        end INTEGER,
        message TEXT NOT NULL,
        stops INTEGER NOT NULL
    );
    CREATE INDEX statuses_by_time ON statuses (farm, turbine, start);
    CREATE TABLE exclusions (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        farm TEXT NOT NULL REFERENCES farms ON DELETE CASCADE,
        turbine TEXT NOT NULL,
        component TEXT NOT NULL,
        first TEXT NOT NULL,
        last TEXT NOT NULL,
        reason TEXT NOT NULL
    );
    CREATE TABLE fits (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        farm TEXT NOT NULL REFERENCES farms ON DELETE CASCADE,
        model TEXT NOT NULL,
        version INTEGER NOT NULL,
        detector TEXT NOT NULL,
        settings TEXT NOT NULL,  -- JSON
        first TEXT NOT NULL,
        last TEXT NOT NULL,
        inputs_key TEXT NOT NULL,
        actor TEXT NOT NULL,
        time TEXT NOT NULL,
        UNIQUE (farm, model, version)
    );
    CREATE TABLE thresholds (  -- append-only: the history is the table
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        farm TEXT NOT NULL REFERENCES farms ON DELETE CASCADE,
        model TEXT NOT NULL,
        model_version INTEGER NOT NULL,
        signal TEXT NOT NULL,
        turbine TEXT NOT NULL,  -- empty: the whole farm
        value REAL,  -- NULL: back to the default
        unit TEXT NOT NULL,
        reason TEXT NOT NULL,
        tuned_until TEXT NOT NULL,  -- the last day of data that its author could see
        actor TEXT NOT NULL,
        time TEXT NOT NULL
    );
    CREATE TABLE studies (
        event INTEGER PRIMARY KEY REFERENCES events ON DELETE CASCADE,
        healthy_first TEXT,
        healthy_last TEXT,
        faulty_first TEXT,
        faulty_last TEXT,
        notes TEXT NOT NULL
    );
    CREATE TABLE costs (
        farm TEXT NOT NULL REFERENCES farms ON DELETE CASCADE,
        component TEXT NOT NULL,
        replacement REAL NOT NULL,
        repair REAL NOT NULL,
        inspection REAL NOT NULL,
        PRIMARY KEY (farm, component)
    );
    CREATE TABLE jobs (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        key TEXT NOT NULL,
        title TEXT NOT NULL,
        farm_name TEXT NOT NULL,
        actor TEXT NOT NULL,
        state TEXT NOT NULL,
        share REAL NOT NULL DEFAULT 0,
        message TEXT NOT NULL DEFAULT '',
        link TEXT NOT NULL DEFAULT '',
        heartbeat REAL NOT NULL,
        dismissed INTEGER NOT NULL DEFAULT 0
    );
    """,
)

FORMAT_VERSION = len(MIGRATIONS)

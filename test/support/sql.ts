import Database from 'better-sqlite3';

/** Runs one statement on a SQLite file, as another process would. */
export function inSqlite(file, statement, ...parameters) {
  const database = new Database(file);
  try {
    const prepared = database.prepare(statement);
    return prepared.reader ? prepared.all(...parameters) : prepared.run(...parameters);
  } finally {
    database.close();
  }
}

/** Every row of every table, by table. */
export function dumpSqlite(file) {
  const tables = inSqlite(file, "select name from sqlite_master where type = 'table'");
  return Object.fromEntries(tables.map(({ name }) => [name, inSqlite(file, `select * from ${name}`)]));
}

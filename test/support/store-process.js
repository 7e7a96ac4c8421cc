// A store in a process of its own, which does what its parent asks.
import { openPostgresStore } from '../../dist/postgres.js';
import { openSqliteStore } from '../../dist/sqlite.js';

const location = process.argv[2];
const store = await (location.startsWith('postgres:') ? openPostgresStore : openSqliteStore)(location);

process.on('message', ({ id, method, args }) =>
  store[method](...args).then(
    (value) => process.send({ id, value }),
    (error) => process.send({ id, error: String(error) }),
  ),
);
process.on('disconnect', () => process.exit());
process.send('ready');

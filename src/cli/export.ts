import { resolve } from 'node:path';
import type { Command } from 'commander';
import { replaceFile } from '../service/files.js';
import { exportDatabase } from '../sql/backup/export.js';
import { type DatabaseFlags, databaseFlag, withDatabase } from './database.js';
import { example } from './flags.js';
import { listCounts, remark, write } from './output.js';

export function exportCommand(program: Command): void {
  program
    .command('export')
    .description('write all that is durable, as it stood at one instant: a backup, or the way to another database')
    .argument('[file]', 'where to write it, or - for standard output', '-')
    .addOption(databaseFlag())
    .addHelpText('after', example('cerrojo export backup.jsonl', 'cerrojo export | gzip > backup.jsonl.gz'))
    .action(async (file: string, flags: DatabaseFlags) => {
      if (resolve(file) === resolve(flags.database))
        throw new TypeError('the export would replace the database itself');
      const counts = await withDatabase(flags, (database) =>
        file === '-'
          ? exportDatabase(database, write)
          : replaceFile(file, 0o600, (append) => exportDatabase(database, append)),
      );
      remark(`exported ${listCounts(counts)}`);
    });
}

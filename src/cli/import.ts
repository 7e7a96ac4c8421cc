import type { Command } from 'commander';
import { messageOf } from '../error.js';
import { importDatabase } from '../sql/backup/import.js';
import { type DatabaseFlags, databaseCommand, withDatabase } from './database.js';
import { example } from './flags.js';
import { openInput } from './input.js';
import { listCounts, printResult } from './output.js';

export function importCommand(program: Command): void {
  databaseCommand(program, 'import', 'read an export into an empty database: all of it, or nothing')
    .argument('[file]', 'the export, or - for standard input', '-')
    .addHelpText('after', example('cerrojo import backup.jsonl --database postgres://cerrojo@db.example.org/cerrojo'))
    .action(async (file: string, flags: DatabaseFlags) => {
      const chunks = await openInput(file);
      const failed = (cause: unknown): never => {
        throw new Error(`nothing was imported: ${messageOf(cause)}`, { cause });
      };
      const counts = await withDatabase(flags, (database) => importDatabase(database, chunks).catch(failed), {
        create: true,
      });
      await printResult(flags, counts, `imported ${listCounts(counts)}`);
    });
}

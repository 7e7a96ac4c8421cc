import type { Command } from 'commander';
import { messageOf } from '../error.js';
import { importDatabase } from '../sql/backup/import.js';
import { type DatabaseFlags, databaseCommand, withDatabase } from './database.js';
import { example } from './flags.js';
import { openInput } from './input.js';
import { listCounts, printResult, remark } from './output.js';

export function importCommand(program: Command): void {
  databaseCommand(program, 'import', 'read an export into an empty database: all of it, or nothing')
    .argument('[file]', 'the export, or - for standard input', '-')
    .option('--restore', 'the export is an old one: leave out its sessions and invitations, which may have ended since')
    .addHelpText(
      'after',
      example(
        'cerrojo import moving.jsonl --database postgres://cerrojo@db.example.org/cerrojo',
        'gunzip < backup.jsonl.gz | cerrojo import --restore',
      ),
    )
    .action(async (file: string, flags: DatabaseFlags & { restore?: boolean }) => {
      const omit = flags.restore ? (['sessions', 'invitations'] as const) : [];
      const chunks = await openInput(file);
      const failed = (cause: unknown): never => {
        throw new Error(`nothing was imported: ${messageOf(cause)}`, { cause });
      };
      const counts = await withDatabase(flags, (database) => importDatabase(database, chunks, omit).catch(failed), {
        create: true,
      });
      await printResult(flags, counts, `imported ${listCounts(counts)}`);
      if (flags.restore)
        remark('keys revoked and users disabled or deleted since the export are back: see to them again');
      else if (counts.sessions + counts.invitations > 0) {
        remark('sessions and invitations that ended since the export work again; --restore leaves them out');
      }
    });
}

#!/usr/bin/env node
import { createRequire } from 'node:module';
import { Command, CommanderError } from 'commander';
import { messageOf } from '../error.js';
import { printable } from '../parse/text.js';
import { serveCommand } from './serve.js';

/** 1 is kept for a verdict, such as a refused response. */
const EXIT_ERROR = 2;

const { version } = createRequire(import.meta.url)('cerrojo/package.json');

const program = new Command('cerrojo')
  .description('Sign-in with FIDO2 security keys: a ready service, and the tools to operate it.')
  .version(version)
  .exitOverride()
  .showHelpAfterError('(add --help for usage)');

for (const addCommand of [serveCommand]) addCommand(program);

// The reader of a pipe, such as `head`, may leave early.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') throw error;
  process.exit();
});

try {
  await program.parseAsync();
} catch (error) {
  // Commander has already printed its own.
  if (!(error instanceof CommanderError)) console.error(`cerrojo: ${printable(messageOf(error))}`);
  process.exitCode = error instanceof CommanderError && error.exitCode === 0 ? 0 : EXIT_ERROR;
}

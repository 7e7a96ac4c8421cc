import type { Command } from 'commander';
import type { ServiceConfig } from '../service/config.js';
import { isLocalhost, isWebOrigin } from '../verify/origins.js';
import {
  DEFAULT_PORT,
  databaseFlag,
  durationSetting,
  example,
  listSetting,
  POLICIES,
  parsePort,
  policyFlag,
  readOrigins,
  setting,
} from './flags.js';

interface Flags {
  port: number;
  host: string;
  origin?: string[];
  rpId?: string;
  rpName?: string;
  database: string;
  policy: keyof typeof POLICIES;
  signup?: ServiceConfig['signup'];
  sessionLifetime: number;
}

export function serveCommand(program: Command): void {
  program
    .command('serve')
    .description('run the sign-in service')
    .addOption(setting('--port <port>', 'the port to listen on').argParser(parsePort).default(DEFAULT_PORT))
    .addOption(setting('--host <address>', 'the address to listen on').default('127.0.0.1'))
    .addOption(listSetting('--origin <url>', 'where people open the page (default: http://localhost:PORT)'))
    .addOption(setting('--rp-id <domain>', "the domain that keys are bound to (default: the first origin's host)"))
    .addOption(setting('--rp-name <name>', 'your name, as pages and browsers show it (default: the RP ID)'))
    .addOption(databaseFlag())
    .addOption(policyFlag())
    .addOption(
      setting('--signup <mode>', 'who may create an account (default: open on localhost, otherwise invite)').choices([
        'open',
        'invite',
      ]),
    )
    .addOption(durationSetting('--session-lifetime <duration>', 'how long a sign-in lasts', '12h'))
    .addHelpText(
      'after',
      example('cerrojo serve', 'cerrojo serve --origin https://id.example.org --policy passwordless'),
    )
    .action(serve);
}

async function serve(flags: Flags): Promise<void> {
  const { origins, home } = readOrigins(flags.origin, flags.port);
  const local = origins.every((origin) => isWebOrigin(origin) && isLocalhost(new URL(origin).hostname));
  const rpId = flags.rpId ?? home.hostname;
  const config: ServiceConfig = {
    rpId,
    rpName: flags.rpName ?? rpId,
    origins,
    policy: POLICIES[flags.policy],
    signup: flags.signup ?? (local ? 'open' : 'invite'),
    sessionLifetime: flags.sessionLifetime,
  };

  const [{ pino }, { openSqlite }, { createApp }, { createAppServer, listen }] = await Promise.all([
    import('pino'),
    import('../sql/sqlite-database.js'),
    import('../service/app.js'),
    import('../service/server.js'),
  ]);
  const log = pino();
  const database = await openSqlite(flags.database);
  await listen(createAppServer(createApp(database, config, log)), flags.host, flags.port);
  log.warn('no trust anchors are set: any key can enrol, even a software one that claims to be hardware');
  log.info(`open ${home.origin} (listening on ${flags.host}:${flags.port}; sign-up is ${config.signup})`);
}

import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { createSoftwareKey } from '../../src/testing/index.js';
import { createMetadataService, entryFor } from '../support/metadata.js';
import { freePort, scratch, serve } from '../support/process.js';

test('metrics count ceremonies by their true outcome, time requests, and age the metadata, off the public port', async () => {
  const [key, service, cwd, port] = [createSoftwareKey(), createMetadataService(), scratch(), await freePort()];
  writeFileSync(join(cwd, 'blob.jwt'), service.blob([entryFor(key)], { no: 7, nextUpdate: '2020-01-30' }));
  writeFileSync(join(cwd, 'root.pem'), service.root.pem);
  const flags = ['--metrics-port', String(port), '--metadata', 'blob.jwt', '--metadata-root', 'root.pem'];
  const browser = (await serve({ flags, cwd })).agent();
  await browser.register(key, { name: 'ana' });
  await browser.signIn(key, { name: 'ana' });
  await browser.signIn(key, { name: 'ana' }, { fault: 'unknown-credential' });
  expect((await browser.get('/metrics')).status).toBe(404);

  const text = await (await fetch(`http://127.0.0.1:${port}/metrics`)).text();
  const value = (series) =>
    Number(
      text
        .split('\n')
        .find((line) => line.startsWith(`cerrojo_${series} `))
        ?.split(' ')[1],
    );
  expect(value('ceremonies_total{ceremony="registration",outcome="success"}')).toBe(1);
  expect(value('ceremonies_total{ceremony="authentication",outcome="success"}')).toBe(1);
  expect(value('ceremonies_total{ceremony="authentication",outcome="unknown-credential"}')).toBe(1);
  expect(value('request_duration_seconds_count{route="authentication/options",status="200"}')).toBe(2);
  expect(value('request_duration_seconds_count{route="other",status="404"}')).toBe(1);
  expect(value('metadata_number')).toBe(7);
  expect(Math.round((value('metadata_age_seconds') - value('metadata_overdue_seconds')) / 86_400)).toBe(30);
});

test('the log is a line of JSON for each event', async () => {
  const server = await serve();
  const key = createSoftwareKey();
  const { userId } = (await server.agent().register(key, { name: 'ana' })).body;
  await server.agent().signIn(key, { name: 'ana' }, { fault: 'counter-regressed' });
  await server.stop();
  const entries = server.output.stdout
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
  expect(entries.filter((entry) => entry.userId)).toMatchObject([
    { level: 'info', msg: 'enrolled', userId, address: '127.0.0.1', time: expect.stringMatching(/^\d{4}-.*Z$/) },
    { level: 'warn', msg: 'clone-suspected', ceremony: 'authentication', code: 'counter-regressed' },
  ]);
});

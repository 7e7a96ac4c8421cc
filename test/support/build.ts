import { execFileSync } from 'node:child_process';

/** The CLI and the pages are tested as they ship, from dist/. */
export function setup() {
  execFileSync(process.execPath, ['scripts/build.js'], { stdio: 'inherit' });
}

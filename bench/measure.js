// Contenders take turns within one run, so that a ratio holds even where the machine's speed drifts.

export const percentile = (values, share) => values.toSorted((a, b) => a - b)[Math.floor((values.length - 1) * share)];
export const median = (values) => percentile(values, 0.5);

/**
 * Gives each contender `turns` turns after `warmUps` that do not count, in a rotating order, with the garbage collected
 * before each. A contender is given the turn's number. Returns each one's results.
 */
export async function takeTurns(contenders, { turns, warmUps = 1 }) {
  const names = Object.keys(contenders);
  const results = Object.fromEntries(names.map((name) => [name, []]));
  for (let turn = 0; turn < warmUps + turns; turn++) {
    for (const index of names.keys()) {
      const name = names[(index + turn) % names.length];
      globalThis.gc();
      const result = await contenders[name](turn);
      if (turn >= warmUps) results[name].push(result);
    }
  }
  return results;
}

export const mediansOf = (results) =>
  Object.fromEntries(Object.entries(results).map(([name, values]) => [name, median(values)]));

/** Median microseconds for one input. Each verifier must give `true` for every input of `inputsFor(turn)`. */
export async function timeEach(verifiers, inputsFor, options) {
  const timed = ([name, verify]) => [
    name,
    async (turn) => {
      const inputs = inputsFor(turn);
      const start = performance.now();
      for (const input of inputs) {
        const verdict = verify(input);
        if (verdict !== true && (await verdict) !== true) throw new Error(`${name} refused a sound response`);
      }
      return ((performance.now() - start) * 1000) / inputs.length;
    },
  ];
  return mediansOf(await takeTurns(Object.fromEntries(Object.entries(verifiers).map(timed)), options));
}

/** A verifier that says yes to everything would win every race. */
export async function checkRefuses(verifiers, forgery) {
  for (const [name, verify] of Object.entries(verifiers)) {
    const verdict = await (async () => verify(forgery))().catch(() => false);
    if (verdict) throw new Error(`${name} accepted a forgery`);
  }
}

export const figure = (value) => (value >= 100 ? value.toFixed(0) : value.toPrecision(3));

export function report(title, unit, values) {
  console.log(`\n${title}`);
  for (const [name, value] of Object.entries(values))
    console.log(`  ${name.padEnd(34)}${figure(value).padStart(9)} ${unit}`);
}

export function target(what, value, { atLeast, atMost }) {
  const met = atLeast ? value >= atLeast : value <= atMost;
  const goal = atLeast ? `at least ${atLeast}` : `at most ${atMost}`;
  console.log(`  ${met ? 'met   ' : 'MISSED'} ${what}: ${figure(value)} (${goal})`);
}

/** A challenge lives at least five minutes. */
const RENEW_AFTER = 240_000;

/** @internal Autofill waits for as long as the page is open, so `ask` is begun anew before each challenge expires. */
export async function renewing<T>(outer: AbortSignal, ask: (signal: AbortSignal) => Promise<T>): Promise<T> {
  for (;;) {
    const round = new AbortController();
    const abort = (): void => round.abort();
    const due = Date.now() + RENEW_AFTER;
    // By the clock, since a timer stands still while a laptop sleeps.
    const timer = setInterval(() => Date.now() > due && abort(), 1000);
    outer.onabort = abort;
    try {
      return await ask(round.signal);
    } catch (error) {
      if (outer.aborted || !round.signal.aborted) throw error;
    } finally {
      clearInterval(timer);
    }
  }
}

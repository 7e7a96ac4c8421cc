import type { Call } from './options.js';

/** Answers with a JSON value, or with nothing for a 204. `id` is the path's `:id`, where it has one. */
export type Route<Context> = (call: Call<Context>, id: string) => Promise<unknown>;

/** Routes by method and path, below the base path. */
export type Routes<Context> = Readonly<Record<`${'GET' | 'POST' | 'PATCH' | 'DELETE'} /${string}`, Route<Context>>>;
